"""For a word that may have been misheard: how the translation would run with the other reading."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from rapidfuzz.distance import Levenshtein

from s2tt._base.text.word_lists import is_function_word, word_list
from s2tt._base.text.words import bare_text, join_words, split_words, word_key
from s2tt._pipeline.checks.pair import quoted
from s2tt._values.network import ConfusionNetwork
from s2tt._values.origins import origins_of
from s2tt._values.segment import Doubt, Translation
from s2tt.interfaces import Decoding

MIN_RIVAL_POSTERIOR = 0.08
_PATHS_SEEN = 8
_LONGEST_READING = 4
_OUTER_MARKS = ' .,;:!?…«»“”„"()¿¡。，、'


@dataclass(frozen=True)
class Reading:
    """The whole sentence, with `changed` in place of the source words `replaced`, `heard`."""

    words: tuple[str, ...]
    replaced: range
    changed: range
    confidence: float
    heard: str

    @property
    def text(self) -> str:
        return join_words(self.words[self.changed.start : self.changed.stop]).strip(_OUTER_MARKS)


def readings_of(network: ConfusionNetwork, language: str) -> list[Reading]:
    """The likeliest other reading of each disputed stretch, the most doubtful stretch first.

    A stretch comes whole from one path, as "ice cream" for "I scream".
    """
    best, *others = network.hypotheses(_PATHS_SEEN)
    found: list[Reading] = []
    for path in others:
        for slots in _differences(best.words, path.words):
            before, own, new, after = (
                tuple(filter(None, words))
                for words in (
                    best.words[: slots.start],
                    best.words[slots.start : slots.stop],
                    path.words[slots.start : slots.stop],
                    best.words[slots.stop :],
                )
            )
            # Whisper writes what it takes for a title with capitals, which a translator would copy.
            if len(new) > 1 and all(map(str.istitle, new)) and all(map(str.islower, own)):
                new = tuple(map(str.lower, new))
            replaced = range(len(before), len(before) + len(own))
            chance = min(network.slots[n].posterior_of(path.words[n]) for n in slots)
            is_new = all(set(replaced).isdisjoint(other.replaced) for other in found)
            if is_new and chance >= MIN_RIVAL_POSTERIOR and _is_worth_showing(own, new, language):
                sure = min(network.slots[n].posterior_of(best.words[n]) for n in slots)
                changed = range(len(before), len(before) + len(new))
                heard = join_words(own).strip(_OUTER_MARKS)
                found.append(Reading((*before, *new, *after), replaced, changed, sure, heard))
    return sorted(found, key=lambda reading: reading.confidence)


def with_alternatives(
    translation: Translation,
    readings: Sequence[Reading],
    translate: Callable[[Reading], Decoding | None],
) -> Translation:
    """`translate` is asked only for the readings that a doubt stands on."""

    def explained(doubt: Doubt) -> Doubt:
        marked = translation.words[doubt.first : doubt.stop]
        origins = {word.origin for word in marked}
        reading = next((r for r in readings if origins.intersection(r.replaced)), None)
        if doubt.kind not in ("misheard", "unclear") or not reading:
            return doubt
        shown, other = [word.word for word in translation.words], translate(reading)
        reason = f"{quoted(reading.heard)} may have been {quoted(reading.text)}"
        alternative = _phrase(shown, other, reading) if other else ""
        return replace(doubt, kind="misheard", reason=reason, alternative=alternative)

    return replace(translation, doubts=tuple(map(explained, translation.doubts)))


def with_rival_wordings(translation: Translation, decoding: Decoding) -> Translation:
    """For a translation straight from speech, whose rivals are the other readings."""
    shown = [word.word for word in translation.words]
    rivals = [split_words(r.text) for r in sorted(decoding.rivals, key=lambda r: -r.weight)]

    def others(doubt: Doubt) -> Iterator[str]:
        for words in rivals:
            keys = ([word_key(word) for word in side] for side in (shown, words))
            for kind, first, stop, start, end in Levenshtein.opcodes(*keys).as_list():
                is_here = kind == "replace" and first < doubt.stop and stop > doubt.first
                if is_here and end - start <= _LONGEST_READING:
                    yield join_words(words[start:end]).strip(_OUTER_MARKS)

    doubts = (
        replace(d, alternative=next(others(d), "")) if d.kind in ("misheard", "unclear") else d
        for d in translation.doubts
    )
    return replace(translation, doubts=tuple(doubts))


def _differences(best: Sequence[str], other: Sequence[str]) -> Iterator[range]:
    first = None
    for n, (own, rival) in enumerate([*zip(best, other, strict=True), ("end", "end")]):
        if word_key(own) != word_key(rival):
            first = n if first is None else first
        elif own and first is not None:
            yield range(first, n)
            first = None


def _is_worth_showing(own: Sequence[str], new: Sequence[str], language: str) -> bool:
    """Other real words or names, not all of them function words, and no mere respelling."""
    known = word_list(language)
    letters = {bare_text(join_words(words)).replace(" ", "") for words in (own, new)}
    are_words = all(not known or not w.islower() or known.zipf(word_key(w)) for w in new)
    has_content = not all(is_function_word(word, language) for word in new)
    is_short = 0 < len(own) <= _LONGEST_READING and len(new) <= _LONGEST_READING
    return is_short and has_content and are_words and len(letters) > 1


def _phrase(shown: Sequence[str], other: Decoding, reading: Reading) -> str:
    """The words that stand for the reading. Empty if the translation has them all already."""
    known, origins = set(map(word_key, shown)), origins_of(reading.words, other)
    new = [
        n
        for n, word in enumerate(other.words)
        if origins[n] in reading.changed and word_key(word) not in known
    ]
    if not new or new[-1] - new[0] > _LONGEST_READING:
        return ""
    return join_words(other.words[new[0] : new[-1] + 1]).strip(_OUTER_MARKS)
