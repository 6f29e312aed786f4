"""Term spotting: adds glossary terms to a network where the transcript sounds like them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from s2tt._base.text.words import ends_sentence, join_words, split_words, word_key
from s2tt._pipeline.glossary.sounds import SoundMatch, edges_of, letters_of, sound_index
from s2tt._values.glossary import is_name
from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Hypothesis, Slot
from s2tt._values.segment import SourceWord, transcript_of

_MIN_SIMILARITY = 0.7
_MIN_POSTERIOR = 0.15
_MAX_POSTERIOR = 0.95
_STEEPNESS = 25
_DISTINCTIVE_LETTERS = 7


def with_terms(network: ConfusionNetwork, terms: tuple[str, ...]) -> ConfusionNetwork:
    recognized = transcript_of(network).words
    found = find_sound_alikes([word.word for word in recognized], terms, _MIN_SIMILARITY)
    candidates = sorted(
        ((match, _term_posterior(match, recognized)) for match in found), key=lambda pair: -pair[1]
    )
    return insert_terms(network, [pair for pair in candidates if pair[1] >= _MIN_POSTERIOR])


def find_sound_alikes(
    words: Sequence[str], terms: tuple[str, ...], least: float
) -> list[SoundMatch]:
    """What is already spelt as a term is left alone, unless it is part of a longer one."""
    found = sound_index(terms).matches(words, least)
    exact = [match for match in found if _is_spelt(match, words)]
    return [
        match
        for match in found
        if all(
            not _overlap(match, other) or (other.term in match.term and other.term != match.term)
            for other in exact
        )
    ]


def insert_terms(
    network: ConfusionNetwork, candidates: Iterable[tuple[SoundMatch, float]]
) -> ConfusionNetwork:
    """Of two overlapping candidates, the first listed wins. Spans count the best path's words."""
    chosen: list[tuple[SoundMatch, float]] = []
    for match, posterior in candidates:
        if not any(_overlap(match, other) for other, _ in chosen):
            chosen.append((match, posterior))
    places = [place for place, word in enumerate(network.best.words) if word]
    for match, posterior in sorted(chosen, key=lambda pair: -pair[0].first):
        network = _insert_term(
            network, places[match.first], places[match.stop - 1] + 1, match.term, posterior
        )
    return network


def _overlap(a: SoundMatch, b: SoundMatch) -> bool:
    return a.first < b.stop and b.first < a.stop


def _is_spelt(match: SoundMatch, words: Sequence[str]) -> bool:
    text, term = (edges_of(t)[1] for t in (join_words(words[match.first : match.stop]), match.term))
    return term in (text, text.lower())


def _term_posterior(match: SoundMatch, recognized: Sequence[SourceWord]) -> float:
    """The probability that the term was said. Higher ASR confidence demands a closer match."""
    span = recognized[match.first : match.stop]
    text, letters = edges_of(join_words(word.word for word in span))[1], letters_of(match.term)
    is_inside = match.first > 0 and not ends_sentence(recognized[match.first - 1].word)
    sounds_named = is_name(match.term) and is_inside and text[:1].isupper()
    if letters_of(text) == letters and (sounds_named or len(letters) >= _DISTINCTIVE_LETTERS):
        return _MAX_POSTERIOR
    if not is_name(match.term) and match.term[:-2] == text.lower()[: len(match.term) - 2]:
        # The words differ only in their ending: that is inflection, not an ASR error.
        return 0.0
    confidence = fmean(word.confidence for word in span)
    needed = 0.70 + 0.33 * confidence + 0.07 * (not sounds_named) + 0.03 * max(0, 6 - len(letters))
    return min(_MAX_POSTERIOR, 1 / (1 + math.exp(_STEEPNESS * (needed - match.similarity))))


def _insert_term(
    network: ConfusionNetwork, first: int, stop: int, term: str, posterior: float
) -> ConfusionNetwork:
    best, *others = network.paths or (network.best,)
    before, _, after = edges_of(join_words(best.words[first:stop]))
    before = before.rstrip("dlDL'’") if edges_of(term)[0] else before
    words = split_words(before + term + after.removeprefix(edges_of(term)[2]))
    size, is_adopted = max(len(words), stop - first), posterior > 0.5
    added = (EPSILON,) * (size - (stop - first))
    end = network.slots[stop - 1].end
    old = [*network.slots[first:stop], *(Slot((Arc(word, 1.0),), end, end) for word in added)]
    new = (*words, *[EPSILON] * (size - len(words)))
    slots = [_add_arc(slot, word, posterior) for slot, word in zip(old, new, strict=True)]

    def padded(path: Hypothesis) -> Hypothesis:
        return replace(path, words=(*path.words[:stop], *added, *path.words[stop:]))

    def with_term(path: Hypothesis, share: float = 1.0) -> Hypothesis:
        return Hypothesis((*path.words[:first], *new, *path.words[stop:]), share * path.posterior)

    if is_adopted:
        slots, paths = list(_retimed(slots, len(words))), [*map(with_term, (best, *others))]
    else:
        kept = replace(best, posterior=best.posterior * (1 - posterior))
        paths = [*map(padded, (kept, *others)), with_term(best, posterior)]
    whole = ConfusionNetwork((*network.slots[:first], *slots, *network.slots[stop:]), tuple(paths))
    return whole.between(0, len(whole))


def _add_arc(slot: Slot, word: str, posterior: float) -> Slot:
    rivals = (arc for arc in slot.arcs if word_key(arc.word) != word_key(word))
    own = Arc(word, posterior + (1 - posterior) * slot.posterior_of(word))
    return replace(slot, arcs=(own, *(Arc(a.word, a.posterior * (1 - posterior)) for a in rivals)))


def _retimed(slots: list[Slot], words: int) -> Iterator[Slot]:
    """The term's words share the time of all that they replace."""
    start, step = slots[0].start, max(0.0, slots[-1].end - slots[0].start) / words
    for n, slot in enumerate(slots):
        yield replace(
            slot, start=start + step * min(n, words), end=start + step * min(n + 1, words)
        )
