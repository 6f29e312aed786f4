"""How usual each word is, and the word that it stands for. This needs no training for a pair."""

import re
from functools import lru_cache

import numpy as np

from s2tt.confidence import Measures, Sentence
from s2tt.toolkit import WordList, word_key, word_list

# For a language without a list, and for numbers.
_UNKNOWN_ZIPF = 5.0
_COMPOUND_ZIPF, _SHORTEST_PART = 2.5, 4
_RARE_ZIPF, _FUNCTION_WORD_ZIPF = 1.6, 5.5


class Frequency:
    def measure(self, sentence: Sentence) -> Measures:
        source, target = sentence.request.source_language, sentence.request.target_language
        own = np.array([_zipf(word, target) for word in sentence.words])
        abroad = np.array([_zipf(word, source) for word in sentence.words])
        said = np.array([_zipf(word, source) for word in sentence.source_words])
        origin, is_lower = said[sentence.origins], np.array([w.islower() for w in sentence.words])
        heard = {word_key(word) for word in sentence.source_words}
        is_copied = np.array([word_key(word) in heard for word in sentence.words])
        is_content, is_rare = own < _FUNCTION_WORD_ZIPF, own < _RARE_ZIPF
        padded = np.pad(own, 1, constant_values=_FUNCTION_WORD_ZIPF)
        said_padded = np.pad(said, 1, constant_values=_FUNCTION_WORD_ZIPF)
        contents = is_content.sum() + 1, (said < _FUNCTION_WORD_ZIPF).sum() + 1
        return {
            "zipf": own.tolist(),
            "content": is_content.tolist(),
            "neighbours": np.minimum(padded[:-2], padded[2:]).tolist(),
            "source_zipf": origin.tolist(),
            "source_neighbours": np.minimum(said_padded[:-2], said_padded[2:])[
                sentence.origins
            ].tolist(),
            "rarer": np.maximum(origin - own, 0).tolist(),
            "commoner": (np.maximum(own - origin, 0) * is_content).tolist(),
            "non_word": (is_rare & ~is_copied).tolist(),
            "source_non_word": (origin < _RARE_ZIPF).tolist(),
            "foreign": np.maximum(abroad - own, 0).tolist(),
            "left": (np.maximum(abroad - own, 0) * is_copied * is_lower).tolist(),
            "non_words": float(is_rare.mean()),
            "content_ratio": float(np.log(contents[0] / contents[1])),
        }


@lru_cache(maxsize=20_000)
def _zipf(word: str, language: str) -> float:
    """That of its rarest part: "l'arc-en-ciel" is as usual as "arc"."""
    words, parts = word_list(language), re.findall(r"[^\W\d_]{2,}|^[^\W\d_]$", word_key(word))
    if not words or not parts:
        return _UNKNOWN_ZIPF
    return min(words.zipf(part) or _COMPOUND_ZIPF * _is_compound(part, words) for part in parts)


def _is_compound(word: str, words: WordList, most_parts: int = 3) -> bool:
    """Of common words, as German writes them, with or without a linking s."""
    for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1) if most_parts > 1 else ():
        head, rest = word[:cut], word[cut:]
        is_word = words.is_common(head) or (head.endswith("s") and words.is_common(head[:-1]))
        if is_word and (words.is_common(rest) or _is_compound(rest, words, most_parts - 1)):
            return True
    return False
