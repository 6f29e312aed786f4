"""Finds left-out words by contrastive conditioning.

If the translation is about as likely from the source without some words, it does not hold them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from s2tt._base.text.word_lists import word_list
from s2tt._base.text.words import join_words, word_key
from s2tt._pipeline.checks.pair import quoted
from s2tt._values.origins import skeleton
from s2tt._values.segment import Doubt, Translation

Probabilities = Callable[[Sequence[str]], Sequence[float]]
"""Those of the translation's words, given a source."""

# A word weighs as much as it is rarer than this, up to a limit. Only heavy stretches are tested.
_WEIGHTLESS_ZIPF, _MOST_WEIGHT, _LEAST_WEIGHT = 6.2, 3.0, 1.5
_MOST_TESTS, _STEM = 2, 5
_MOST_LOG_LOSS = 2.0
_LONGEST_RATIO = 1.35


def find_omission(
    source: Sequence[str], translation: Translation, language: str, probabilities: Probabilities
) -> Doubt | None:
    """It stands on the word after which something is missing."""
    if not (stretches := _unaligned(source, translation, language)):
        return None

    def log_probability(left_out: Sequence[int]) -> float:
        given = probabilities([word for n, word in enumerate(source) if n not in left_out])
        return sum(math.log(p + 1e-9) for p in given) if given else math.nan

    whole = log_probability(())
    loss, stretch = min((whole - log_probability(stretch), stretch) for stretch in stretches)
    if not loss < _MOST_LOG_LOSS:
        return None
    words = translation.words
    place = min(range(len(words)), key=lambda n: (abs((words[n].origin or 0) - stretch[0] + 1), -n))
    reason = f"{quoted(join_words(source[n] for n in stretch))} seems to be left out"
    return Doubt(place, place + 1, words[place].score, "omission", reason)


def with_omission(translation: Translation, omission: Doubt | None) -> Translation:
    """A word that has a doubt already keeps that, unless that names no cause."""
    if not omission or any(doubt.kind == "omission" for doubt in translation.doubts):
        return translation
    own = next((d for d in translation.doubts if d.first <= omission.first < d.stop), omission)
    if own.kind not in ("omission", "wording"):
        return translation
    others = (doubt for doubt in translation.doubts if doubt is not own)
    doubts = (*others, replace(own, kind=omission.kind, reason=omission.reason))
    return replace(translation, doubts=tuple(sorted(doubts, key=lambda doubt: doubt.first)))


def _unaligned(source: Sequence[str], translation: Translation, language: str) -> list[list[int]]:
    """Runs of source words that no word stands for, the heaviest first."""
    words, aligned = word_list(language), {word.origin for word in translation.words}
    if not words or len(translation.text) > _LONGEST_RATIO * len(join_words(source)):
        return []
    letters = "".join(skeleton(word.word) for word in translation.words)

    def weight(run: list[int]) -> float:
        unseen = (source[n] for n in run if skeleton(source[n])[:_STEM] not in letters)
        rarities = (_WEIGHTLESS_ZIPF - words.zipf(word_key(word)) for word in unseen)
        return sum(min(_MOST_WEIGHT, max(0.0, rarity)) for rarity in rarities)

    groups = groupby(range(len(source)), aligned.__contains__)
    runs = [list(run) for is_aligned, run in groups if not is_aligned]
    heavy = (run for run in runs if len(run) < len(source) - 1 and weight(run) >= _LEAST_WEIGHT)
    return sorted(heavy, key=weight, reverse=True)[:_MOST_TESTS]
