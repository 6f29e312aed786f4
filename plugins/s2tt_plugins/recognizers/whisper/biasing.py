"""Listening again, with the terms that may have been said as a prompt.

A prompt of all terms would not fit, and makes Whisper invent them. So only those are offered that
sound like something in the first pass, and only they are taken from the second.
"""

from collections.abc import Callable, Iterator

from rapidfuzz.distance import Levenshtein

from s2tt._glossary.sounds import Likeness, letters_of
from s2tt._glossary.spotting import candidates, entered
from s2tt._glossary.terms import is_name
from s2tt._lattice.network import ConfusionNetwork
from s2tt._segment import transcript_of
from s2tt._text.words import join_words

_LEAST_LIKENESS = 0.55
_LEAST_FOR_SURE_WORDS = 0.75
_MOST_TERMS = 4
_BELIEF = 0.85


def biased(
    network: ConfusionNetwork, terms: tuple[str, ...], listen_again: Callable[[str], list[str]]
) -> ConfusionNetwork:
    heard = transcript_of(network).words
    words = [word.word for word in heard]

    def promise(like: Likeness) -> float:
        confidence = min(word.confidence for word in heard[like.first : like.stop])
        return like.degree - (_LEAST_FOR_SURE_WORDS - _LEAST_LIKENESS) * confidence

    found = [like for like in candidates(words, terms, _LEAST_LIKENESS) if is_name(like.term)]
    found = [like for like in found if promise(like) >= _LEAST_LIKENESS]
    offered = [*dict.fromkeys(like.term for like in sorted(found, key=promise, reverse=True))]
    if not offered:
        return network
    changes = list(_changes(words, listen_again(f"{', '.join(offered[:_MOST_TERMS])}.")))
    confirmed = (
        (like, _BELIEF)
        for like in found
        for first, stop, text in changes
        if like.term in text and first <= like.first and like.stop <= stop
    )
    return entered(network, confirmed)


def _changes(words: list[str], again: list[str]) -> Iterator[tuple[int, int, str]]:
    """Each run of `words` that the second pass has otherwise, and what it has there."""
    keys = ([letters_of(word) for word in side] for side in (words, again))
    first = other = 0
    for block in Levenshtein.opcodes(*keys).as_matching_blocks():
        if block.a > first:
            yield first, block.a, join_words(again[other : block.b])
        first, other = block.a + block.size, block.b + block.size
