"""Checks for a changed negation, and for text that is copied, left out or repeated."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from s2tt._base.text.numbers import numbers_in
from s2tt._base.text.words import UNSPACED, bare_text, ends_clause, ends_sentence, word_key
from s2tt._pipeline.checks.pair import Finding, Pair, quoted
from s2tt._pipeline.checks.wordlists import COMMON, HEDGES, IDIOMS, NEGATIONS, NEGATIVE_AFFIXES

_COPIED_RUN = 3
_LONGEST_REPEAT = 8
_NEGATION_REACH = 5
# The usual length of a text in letters, against English. Other languages count as 1.
_LENGTHS = {"de": 1.18, "fr": 1.17, "es": 1.08, "it": 1.1, "pt": 1.05, "ro": 1.1, "nl": 1.12}
# With so many source words in a row unaligned, a translation under this share of it is too short.
_SHORT = ((0, 0.55), (4, 0.74), (6, 0.85))
_FEWEST_WORDS_TO_OMIT = 6


def check_negation(pair: Pair) -> Iterator[Finding]:
    if not {pair.source_language, pair.target_language} <= NEGATIONS.keys():
        return
    said, hedged = _negatives(pair.source, pair.source_language)
    written, may_negate = _negatives(pair.words, pair.target_language)
    if len(written) < len(said):
        places = [pair.origins[j] for j in (*written, *may_negate)]
        for i in said:
            if not any(abs(i - place) <= _NEGATION_REACH for place in places):
                yield pair.near(
                    "negation", f"the source is negative: it says {quoted(pair.source[i])}", i
                )
    elif written and not (said or hedged):
        yield Finding("negation", "the source has no negation", written[0], written[0] + 1)


def _negatives(words: Sequence[str], language: str) -> tuple[list[int], list[int]]:
    """The words that surely negate, and those that may."""
    parts = [set(re.findall(r"n't|n'|\w+?(?=n't)|\w+", bare_text(word))) for word in words]
    if language == "en":
        parts = [
            part | {"n't"} if w.lower() == "'t" else part
            for part, w in zip(parts, words, strict=True)
        ]
    couples = enumerate(bare_text(" ".join(couple)) for couple in pairwise(words))
    idiomatic = {n + k for n, couple in couples if re.fullmatch(IDIOMS, couple) for k in (0, 1)}
    sure = [n for n, part in enumerate(parts) if part & NEGATIONS[language] and n not in idiomatic]
    may = [
        index
        for index, part in enumerate(parts)
        if index in idiomatic
        or part & HEDGES[language]
        or any(re.fullmatch(NEGATIVE_AFFIXES, word) for word in part)
    ]
    # Without "ne", "pas" may be a step and "jamais" may be "ever".
    if language == "fr" and not set().union(*parts) & {"ne", "n'", "n"}:
        return [], sure + may
    return sure, may


def check_untranslated(pair: Pair) -> Iterator[Finding]:
    said = {word_key(word) for word in pair.source if word.islower()}
    titled = {word_key(word) for word in pair.source if not word.islower()}
    common = COMMON.get(pair.source_language, frozenset())
    if bare_text(pair.text) == bare_text(pair.source_text) and len(said) > 1:
        yield Finding("untranslated", "left untranslated", 0, len(pair.words))
        return
    copied = [w.islower() and word_key(w) in said and word_key(w).isalpha() for w in pair.words]
    for is_copied, group in groupby(range(len(copied)), copied.__getitem__):
        run = list(group)
        keys = {word_key(pair.words[index]) for index in run}
        # A title is rightly kept, with the small words between its capitals.
        beside = pair.words[max(0, run[0] - 1) : run[0]], pair.words[run[-1] + 1 : run[-1] + 2]
        is_in_title = len(run) < _COPIED_RUN and any(
            word_key(word) in titled for side in beside for word in side
        )
        if is_copied and not is_in_title and (keys & common or len(run) > _COPIED_RUN):
            yield Finding("untranslated", "left untranslated", run[0], run[-1] + 1)


def check_omission(pair: Pair) -> Iterator[Finding]:
    said = _without_numbers(pair.source_text, pair.source_language)
    written = _without_numbers(pair.text, pair.target_language)
    if len(pair.source) < _FEWEST_WORDS_TO_OMIT or re.search(f"[{UNSPACED}가-힣]", said + written):
        return
    usual = _LENGTHS.get(pair.target_language, 1.0) / _LENGTHS.get(pair.source_language, 1.0)
    covered = [-1, *sorted(set(pair.origins)), len(pair.source)]
    before, after = max(pairwise(covered), key=lambda ends: ends[1] - ends[0])
    share = len(written) / max(1, len(said)) / usual
    if any(after - before > skipped and share < least for skipped, least in _SHORT):
        yield pair.near("omission", "part of the source seems to be left out", before)


def _without_numbers(text: str, language: str) -> str:
    """Without spaces too. A number is far shorter in digits than in words."""
    for number in reversed(numbers_in(text, language)):
        text = f"{text[: number.start]}#{text[number.end :]}"
    return text.replace(" ", "")


def check_repetition(pair: Pair) -> Iterator[Finding]:
    if (repeat := _repeat_in(pair.words)) and not _repeat_in(pair.source):
        yield Finding("repetition", "repeated, but not in the source", *repeat)


def _repeat_in(words: Sequence[str]) -> tuple[int, int] | None:
    """The copies that follow the first. A single short word may well stand twice: "nous nous"."""
    keys = [key if any(map(str.isalpha, key)) else n for n, key in enumerate(map(word_key, words))]
    for size in range(1, _LONGEST_REPEAT + 1):
        for first in range(size, len(keys) - size + 1):
            stop = first
            while keys[stop : stop + size] == keys[first - size : first]:
                stop += size
            if ends_sentence(words[first - 1]) and size < _COPIED_RUN:
                continue
            if stop - first == size < _COPIED_RUN and ends_clause(words[first - 1]):
                continue
            if stop - first > 1 or (stop > first and len(str(keys[first])) > 5):
                return first, stop
    return None
