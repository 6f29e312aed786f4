"""Putting terms into a network where they sound like what was heard."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from s2tt._base.text.words import ends_sentence, join_words, split_words, word_key
from s2tt._pipeline.glossary.sounds import Likeness, edges_of, letters_of, sound_index
from s2tt._values.glossary import is_name
from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Hypothesis, Slot
from s2tt._values.segment import SourceWord, transcript_of

_LEAST_LIKENESS = 0.7
_FAINTEST = 0.15
_SUREST = 0.95
_STEEPNESS = 25
_DISTINCTIVE_LETTERS = 7


def with_terms(network: ConfusionNetwork, terms: tuple[str, ...]) -> ConfusionNetwork:
    heard = transcript_of(network).words
    found = find_sound_alikes([word.word for word in heard], terms, _LEAST_LIKENESS)
    beliefs = sorted(((like, _belief(like, heard)) for like in found), key=lambda pair: -pair[1])
    return insert_terms(network, [pair for pair in beliefs if pair[1] >= _FAINTEST])


def find_sound_alikes(words: Sequence[str], terms: tuple[str, ...], least: float) -> list[Likeness]:
    """What is already spelt as a term is left alone, unless it is part of a longer one."""
    found = sound_index(terms).likenesses(words, least)
    exact = [like for like in found if _is_spelt(like, words)]
    return [
        like
        for like in found
        if all(
            not _overlap(like, other) or (other.term in like.term and other.term != like.term)
            for other in exact
        )
    ]


def insert_terms(
    network: ConfusionNetwork, beliefs: Iterable[tuple[Likeness, float]]
) -> ConfusionNetwork:
    """Of two that overlap, the earlier one enters. Spans count the words of the best path."""
    chosen: list[tuple[Likeness, float]] = []
    for like, belief in beliefs:
        if not any(_overlap(like, other) for other, _ in chosen):
            chosen.append((like, belief))
    places = [place for place, word in enumerate(network.best.words) if word]
    for like, belief in sorted(chosen, key=lambda pair: -pair[0].first):
        network = _insert_term(
            network, places[like.first], places[like.stop - 1] + 1, like.term, belief
        )
    return network


def _overlap(a: Likeness, b: Likeness) -> bool:
    return a.first < b.stop and b.first < a.stop


def _is_spelt(like: Likeness, words: Sequence[str]) -> bool:
    text, term = (edges_of(t)[1] for t in (join_words(words[like.first : like.stop]), like.term))
    return term in (text, text.lower())


def _belief(like: Likeness, heard: Sequence[SourceWord]) -> float:
    """The surer the recogniser was of an ordinary word, the closer a term must sound."""
    span = heard[like.first : like.stop]
    text, letters = edges_of(join_words(word.word for word in span))[1], letters_of(like.term)
    is_inside = like.first > 0 and not ends_sentence(heard[like.first - 1].word)
    sounds_named = is_name(like.term) and is_inside and text[:1].isupper()
    if letters_of(text) == letters and (sounds_named or len(letters) >= _DISTINCTIVE_LETTERS):
        return _SUREST
    if not is_name(like.term) and like.term[:-2] == text.lower()[: len(like.term) - 2]:
        # Another ending is grammar, not a mishearing.
        return 0.0
    confidence = fmean(word.confidence for word in span)
    needed = 0.70 + 0.33 * confidence + 0.07 * (not sounds_named) + 0.03 * max(0, 6 - len(letters))
    return min(_SUREST, 1 / (1 + math.exp(_STEEPNESS * (needed - like.degree))))


def _insert_term(
    network: ConfusionNetwork, first: int, stop: int, term: str, belief: float
) -> ConfusionNetwork:
    best, *others = network.paths or (network.best,)
    before, _, after = edges_of(join_words(best.words[first:stop]))
    before = before.rstrip("dlDL'’") if edges_of(term)[0] else before
    words = split_words(before + term + after.removeprefix(edges_of(term)[2]))
    size, is_adopted = max(len(words), stop - first), belief > 0.5
    added = (EPSILON,) * (size - (stop - first))
    end = network.slots[stop - 1].end
    old = [*network.slots[first:stop], *(Slot((Arc(word, 1.0),), end, end) for word in added)]
    new = (*words, *[EPSILON] * (size - len(words)))
    slots = [_shared(slot, word, belief) for slot, word in zip(old, new, strict=True)]

    def padded(path: Hypothesis) -> Hypothesis:
        return replace(path, words=(*path.words[:stop], *added, *path.words[stop:]))

    def with_term(path: Hypothesis, share: float = 1.0) -> Hypothesis:
        return Hypothesis((*path.words[:first], *new, *path.words[stop:]), share * path.posterior)

    if is_adopted:
        slots, paths = list(_retimed(slots, len(words))), [*map(with_term, (best, *others))]
    else:
        kept = replace(best, posterior=best.posterior * (1 - belief))
        paths = [*map(padded, (kept, *others)), with_term(best, belief)]
    whole = ConfusionNetwork((*network.slots[:first], *slots, *network.slots[stop:]), tuple(paths))
    return whole.between(0, len(whole))


def _shared(slot: Slot, word: str, belief: float) -> Slot:
    rivals = (arc for arc in slot.arcs if word_key(arc.word) != word_key(word))
    own = Arc(word, belief + (1 - belief) * slot.posterior_of(word))
    return replace(slot, arcs=(own, *(Arc(a.word, a.posterior * (1 - belief)) for a in rivals)))


def _retimed(slots: list[Slot], words: int) -> Iterator[Slot]:
    """The term's words share the time of all that they replace."""
    start, step = slots[0].start, max(0.0, slots[-1].end - slots[0].start) / words
    for n, slot in enumerate(slots):
        yield replace(
            slot, start=start + step * min(n, words), end=start + step * min(n + 1, words)
        )
