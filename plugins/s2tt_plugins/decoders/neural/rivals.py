"""The paths of a network that are worth translating: likely, and different in meaning."""

from dataclasses import replace

from s2tt import ConfusionNetwork, Hypothesis
from s2tt.toolkit import bare_text, word_list

_PATHS_SEEN = 16
_MIN_RATIO = 0.5
# A path that stops early is easy to translate, and would lose speech.
_MOST_WORDS_FEWER = 2
# Words this frequent are articles, conjunctions and the like.
_FUNCTION_WORD_ZIPF = 6.0
_NEGATIONS = frozenset({"no", "not", "ne", "pas", "nicht", "non", "nu", "não", "niet", "не"})


def distinct_paths(network: ConfusionNetwork, language: str, most: int) -> list[Hypothesis]:
    """The best first. Paths with the same content words count as one, and pool their mass."""
    words = word_list(language)

    def is_content(word: str) -> bool:
        is_light = words and words.zipf(word) >= _FUNCTION_WORD_ZIPF and word.isalpha()
        return word in _NEGATIONS or not is_light

    groups: dict[str, Hypothesis] = {}
    for path in network.hypotheses(_PATHS_SEEN):
        key = "".join(filter(is_content, bare_text(path.text).split()))
        known = groups.get(key)
        groups[key] = replace(known, posterior=known.posterior + path.posterior) if known else path
    best, *others = groups.values()
    fewest = sum(map(bool, best.words)) - _MOST_WORDS_FEWER
    likely = [
        path
        for path in others
        if path.posterior >= _MIN_RATIO * best.posterior and sum(map(bool, path.words)) >= fewest
    ]
    ranked = sorted(likely, key=lambda path: -path.posterior)
    return [path for path in (best, *ranked) if path.text][:most]
