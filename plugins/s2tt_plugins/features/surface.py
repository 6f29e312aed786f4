"""What can be read off the two sentences with no model."""

import math
import re
from collections import Counter
from statistics import fmean

from s2tt._values.origins import likeness
from s2tt.confidence import Measures, Sentence
from s2tt.toolkit import ends_sentence, is_punctuation, word_key

_URL = re.compile(r"://|^www\.|\w@\w")
_BRACKETS = ("()", "[]", "{}", "«»", "“”")


class Surface:
    def measure(self, sentence: Sentence) -> Measures:
        words, source, heads = sentence.words, sentence.source_words, sentence._target.head_tokens
        text, said, count = " ".join(words), " ".join(source), len(words)
        repeats, alike = Counter(heads), likeness(words, source).max(axis=1)
        marks = [sum(map(is_punctuation, side.replace(" ", ""))) for side in (said, text)]
        return {
            "punctuation": [is_punctuation(word) for word in words],
            "number": [any(map(str.isdigit, word)) for word in words],
            "url": [bool(_URL.search(word)) for word in words],
            "name": [n > 0 and word[0].isupper() for n, word in enumerate(words)],
            "compound": [bool(re.search(r"\w['’-]\w", word)) for word in words],
            "letters": [math.log(len(word_key(word))) for word in words],
            "place": [(n + 0.5) / count for n in range(count)],
            "first": [n == 0 for n in range(count)],
            "occurrences": [math.log(repeats[head]) for head in heads],
            "cognate": alike.tolist(),
            "copied": (alike == 1).tolist(),
            "length": math.log(count),
            "source_length": math.log(len(source)),
            "length_ratio": math.log(len(text) / len(said)),
            "source_word_length": fmean(map(len, source)),
            "source_marks": math.log1p(marks[0]),
            "marks": math.log1p(marks[1]),
            "brackets": _is_balanced(text) or not _is_balanced(said),
            "final_mark": ends_sentence(words[-1]) == ends_sentence(source[-1]),
        }


def _is_balanced(text: str) -> bool:
    return text.count('"') % 2 == 0 and all(
        text.count(a) == text.count(b) for a, b in map(tuple, _BRACKETS)
    )
