"""Changing a decoding while its probabilities, rivals and links stay with their words."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

from s2tt._base.text.counterparts import counterparts
from s2tt._base.text.words import join_words, split_words
from s2tt._values.origins import origins_of
from s2tt.interfaces import Decoding, Rival


def with_text(decoding: Decoding, text: str) -> Decoding:
    if not decoding.words:
        return Decoding(text)
    old = [place for place, _ in counterparts(decoding.words, split_words(text))]
    return replace(
        decoding,
        text=text,
        probabilities=tuple(decoding.probabilities[n] for n in old if decoding.probabilities),
        links=tuple((i, j) for j, n in enumerate(old) for i, was in decoding.links if was == n),
    )


def rewrite(decoding: Decoding, change: Callable[[str], str]) -> Decoding:
    """With the same change made to the text and to each rival."""
    rivals = tuple(Rival(change(rival.text), rival.weight) for rival in decoding.rivals)
    return replace(with_text(decoding, change(decoding.text)), rivals=rivals)


def with_source(decoding: Decoding, source: Sequence[str]) -> Decoding:
    """As the translation of `source`, of which the decoder was given an altered form."""
    origins = origins_of(source, decoding) if source else []
    return replace(
        decoding, source=tuple(source), links=tuple((i, j) for j, i in enumerate(origins))
    )


def join_decodings(parts: Sequence[Decoding]) -> Decoding:
    """Consecutive decodings as one. Rivals are paired by rank."""
    links, sources, words = [], 0, 0
    for part in parts:
        links += [(sources + i, words + j) for i, j in part.links]
        sources, words = sources + len(part.source), words + len(part.words)
    ranked = [sorted(p.rivals, key=lambda r: -r.weight) or [Rival(p.text, 1.0)] for p in parts]
    rivals = tuple(
        Rival(join_words(rival.text for rival in row), fmean(rival.weight for rival in row))
        for row in zip(*ranked, strict=False)
    )
    text = join_words(part.text for part in parts)
    probabilities = tuple(p for part in parts for p in part.probabilities)
    return Decoding(
        text,
        probabilities if len(probabilities) == len(split_words(text)) else (),
        rivals if any(part.rivals for part in parts) else (),
        tuple(word for part in parts for word in part.source),
        tuple(links) if words == len(split_words(text)) else (),
    )
