"""Rule-based adequacy checks of a translation. Each favours precision over recall."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from text_to_num import alpha2digit

from s2tt._base.text.words import UNSPACED, bare_text, ends_sentence, word_key
from s2tt._base.text.written_form import NUMBER_LANGUAGES
from s2tt._pipeline.scoring.wordlists import COMMON, HEDGES, NEGATIONS, NEGATIVE_AFFIXES, NOT_NAMES
from s2tt._values.origins import likeness

KINDS = ("number", "negation", "name", "untranslated", "omission", "repetition")
_NUMBER = re.compile(r"\d{1,3}(?:\s\d{3})+(?!\d)|\d+(?:[.,]\d+)*")
_AMBIGUOUS_IN_WORDS = ("2", "9", "100", "1000", "1000000", "1000000000")
_SAME_NAME = 0.6
_COPIED_RUN = 3
_LONGEST_REPEAT = 8
_LEAST_LENGTH_RATIO = 0.55
_FEWEST_WORDS_TO_OMIT = 8


@dataclass(frozen=True)
class Finding:
    kind: str
    reason: str
    first: int
    stop: int


@dataclass(frozen=True)
class Pair:
    """`origins` holds a source word's index for each of `words`."""

    source: Sequence[str]
    words: Sequence[str]
    origins: Sequence[int]
    source_language: str
    target_language: str

    def near(self, kind: str, reason: str, source_index: int) -> Finding:
        """A finding for missing content, on the target word aligned nearest to `source_index`."""
        index = min(range(len(self.words)), key=lambda j: abs(self.origins[j] - source_index))
        return Finding(kind, reason, index, index + 1)


def findings(pair: Pair) -> list[Finding]:
    if not pair.source or not pair.words:
        return []
    checks = (_numbers, _negation, _names, _untranslated, _omission, _repetition)
    return [finding for check in checks for finding in check(pair)]


def quoted(word: str) -> str:
    return f"“{word.strip('.,;:!?…«»“”()¿¡' + chr(34)) or word}”"


def _numbers(pair: Pair) -> Iterator[Finding]:
    languages = pair.source_language, pair.target_language
    said, written = map(_values, (pair.source, pair.words), languages)
    lost, invented = _unmatched(said, written), _unmatched(written, said)
    if not (lost and invented):
        # Without a mismatch on both sides, ambiguous number words are ignored: "both" is "tous les
        # deux", and "a third" is "un tiers".
        lost = _notable(lost, pair.source, pair.source_language)
        invented = _notable(invented, pair.words, pair.target_language)
    # In a language whose number words are unknown here, a missing number may be spelt out.
    if invented and (lost or pair.source_language in NUMBER_LANGUAGES):
        reason = "number differs from the source" if lost else "number is not in the source"
        for value in invented:
            first, stop = _place_of(value, pair.words, pair.target_language)
            yield Finding("number", reason, first, stop)
    elif lost and pair.target_language in NUMBER_LANGUAGES:
        for value in lost:
            first, stop = _place_of(value, pair.source, pair.source_language)
            reason = f"the number {quoted(' '.join(pair.source[first:stop]))} is missing"
            yield pair.near("number", reason, first)


def _values(words: Sequence[str], language: str, ordinals: bool = True) -> list[str]:
    text = " ".join(words)
    if language in NUMBER_LANGUAGES:
        # "One" alone stays a word, as it is also an article.
        text = alpha2digit(text, language, 2.0)
    found = (m for m in _NUMBER.finditer(text) if ordinals or not text[m.end() :][:1].isalpha())
    return [re.sub(r"\D", "", match[0]) for match in found]


def _unmatched(values: list[str], others: list[str]) -> list[str]:
    """The values with no match in `others`, allowing for digit grouping and 12 or 24 hours."""
    runs = {"".join(others[a:b]) for a in range(len(others)) for b in range(a + 1, a + 4)}
    own = {"".join(values[a:b]): values[a:b] for a in range(len(values)) for b in (a + 2, a + 3)}
    grouped = {value for whole, parts in own.items() if whole in runs for value in parts}
    hours = {str((int(o) + 12) % 24 or 24) for o in others if len(o) <= 2}
    scaled = {a + b[1:] for a, b in pairwise(others) if _is_scale(b)}
    grouped |= {
        v for a, b in pairwise(values) if _is_scale(b) and a + b[1:] in runs for v in (a, b)
    }
    known = {value.lstrip("0") for value in (*runs, *grouped, *hours, *scaled)} | {"", "1"}
    return [value for value in dict.fromkeys(values) if value.lstrip("0") not in known]


def _is_scale(value: str) -> bool:
    """As in "12 thousand"."""
    return len(value) > 2 and value.rstrip("0") == "1"


def _notable(values: list[str], words: Sequence[str], language: str) -> list[str]:
    cardinals = set(_values(words, language, ordinals=False)) - set(_AMBIGUOUS_IN_WORDS)
    return [v for v in values if v in cardinals or any(v in word for word in words)]


def _place_of(value: str, words: Sequence[str], language: str) -> tuple[int, int]:
    for size in range(1, min(len(words), _LONGEST_REPEAT) + 1):
        for first in range(len(words) - size + 1):
            if value in _values(words[first : first + size], language):
                return first, first + size
    return 0, len(words)


def _negation(pair: Pair) -> Iterator[Finding]:
    if not {pair.source_language, pair.target_language} <= NEGATIONS.keys():
        return
    said, may_have_said = _negatives(pair.source, pair.source_language)
    written, may_have_written = _negatives(pair.words, pair.target_language)
    if said and not may_have_written:
        reason = f"the source is negative: it says {quoted(pair.source[said[0]])}"
        yield pair.near("negation", reason, said[0])
    elif written and not may_have_said:
        yield Finding("negation", "the source has no negation", written[0], written[0] + 1)


def _negatives(words: Sequence[str], language: str) -> tuple[list[int], bool]:
    """The words that surely negate, and whether any may."""
    parts = [set(re.findall(r"n't|n'|\w+?(?=n't)|\w+", bare_text(word))) for word in words]
    if language == "en":
        parts = [
            part | {"n't"} if w.lower() == "'t" else part
            for part, w in zip(parts, words, strict=True)
        ]
    sure = [index for index, part in enumerate(parts) if part & NEGATIONS[language]]
    every = set().union(*parts)
    may = bool(sure or every & HEDGES[language]) or any(
        re.fullmatch(NEGATIVE_AFFIXES, word) for word in every
    )
    # French negates surely only with "ne": alone, "pas" may be a step and "jamais" "ever".
    return ([] if language == "fr" and not every & {"ne", "n'"} else sure), may


def _names(pair: Pair) -> Iterator[Finding]:
    if "de" in (pair.source_language, pair.target_language) or not all(
        any(word != word.lower() for word in side) for side in (pair.source, pair.words)
    ):
        return
    alike = likeness(pair.words, pair.source) >= _SAME_NAME
    lost = [i for i in _capitalised(pair.source) if not alike[:, i].any()]
    invented = [j for j in _capitalised(pair.words) if not alike[j].any()]
    # A name lost and another added is not reported: it may have its own form in each language.
    if lost and not invented:
        for i in _standing_alone(lost, pair.source):
            if not re.fullmatch(NOT_NAMES, word_key(pair.source[i])):
                yield pair.near("name", f"the name {quoted(pair.source[i])} is missing", i)
    elif invented and not lost:
        for j in _standing_alone(invented, pair.words):
            if not re.fullmatch(NOT_NAMES, word_key(pair.words[j])):
                yield Finding("name", "this name is not in the source", j, j + 1)


def _standing_alone(indices: list[int], words: Sequence[str]) -> list[int]:
    """Keep isolated capitalised words. A run of them is more often a title, rightly translated."""
    capitals = set(_capitalised(words))
    return [n for n in indices if capitals.isdisjoint((n - 1, n + 1))]


def _capitalised(words: Sequence[str]) -> list[int]:
    return [
        index
        for index, (before, word) in enumerate(pairwise(words), start=1)
        if re.sub(r"^[ldLD]['’]", "", word)[:1].isupper()
        and not ends_sentence(before)
        and (before[-1].isalnum() or before[-1] in ",'’")
    ]


def _untranslated(pair: Pair) -> Iterator[Finding]:
    said = {word_key(word) for word in pair.source if word.islower()}
    common = COMMON.get(pair.source_language, frozenset())
    copied = [w.islower() and word_key(w) in said and word_key(w).isalpha() for w in pair.words]
    for is_copied, group in groupby(range(len(copied)), copied.__getitem__):
        run = list(group)
        keys = {word_key(pair.words[index]) for index in run}
        if is_copied and (keys & common or len(run) > _COPIED_RUN):
            yield Finding("untranslated", "left untranslated", run[0], run[-1] + 1)


def _omission(pair: Pair) -> Iterator[Finding]:
    said, written = "".join(pair.source), "".join(pair.words)
    if len(pair.source) < _FEWEST_WORDS_TO_OMIT or re.search(f"[{UNSPACED}가-힣]", said + written):
        return
    if len(written) < _LEAST_LENGTH_RATIO * len(said):
        covered = [-1, *sorted(set(pair.origins)), len(pair.source)]
        before, _ = max(pairwise(covered), key=lambda ends: ends[1] - ends[0])
        yield pair.near("omission", "part of the source seems to be left out", before)


def _repetition(pair: Pair) -> Iterator[Finding]:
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
            if stop - first > 1 or (stop > first and len(str(keys[first])) > 5):
                return first, stop
    return None
