"""Where a cue's tags and turns belong in its translation, and in an edit of that."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from s2tt._base.text.counterparts import counterparts
from s2tt._base.text.sentences import sentence_starts
from s2tt._base.text.words import split_words
from s2tt._io.subtitles.markup import CueSegment, Markup, Tag
from s2tt._values.segment import Segment, Translation


def translated_tags(
    tags: Sequence[Tag], source: Sequence[str], translation: Translation
) -> tuple[Tag, ...]:
    """From places in the source's characters to places in the translation's words."""
    offsets = list(accumulate(map(len, source), initial=0))
    places = [_word_place(tag, offsets, source) for tag in tags]
    bounds = sorted({0, *places, len(source)})
    cuts = dict(zip(bounds, _cuts(bounds, translation), strict=True))
    return tuple(replace(tag, place=cuts[n]) for tag, n in zip(tags, places, strict=True))


def _word_place(tag: Tag, offsets: list[int], source: Sequence[str]) -> int:
    """A tag inside a word goes after it, unless only punctuation comes before the tag."""
    place = min(bisect_left(offsets, tag.place), len(source))
    if place and offsets[place] > tag.place:
        before = source[place - 1][: tag.place - offsets[place - 1]]
        return place if any(map(str.isalnum, before)) else place - 1
    return place


def _cuts(bounds: list[int], translation: Translation) -> list[int]:
    """Keeps the runs between tags in order, with as many words as can be in their origin's run."""
    origins, size = [word.origin or 0 for word in translation.words], bounds[-1]
    count, runs = len(origins), len(bounds) - 1
    if count < runs:
        return [round(bound * count / size) for bound in bounds]
    ways = {0: (0.0, [0])}
    for first, stop in pairwise(bounds):
        # A stray word matters more in a short run, which is likely the one that is stressed.
        weight = 1 + 1 / (stop - first)
        strays = list(accumulate((weight * (not first <= n < stop) for n in origins), initial=0.0))
        ways = {
            cut: min(
                (cost + strays[cut] - strays[at] + abs(cut / count - stop / size), [*cuts, cut])
                for at, (cost, cuts) in ways.items()
                if at < cut
            )
            for cut in range(min(ways) + 1, count + 1)
        }
    return ways[count][1]


def edited_markup(original: CueSegment, edited: Segment) -> Markup:
    markup, language = original.markup, original.target_language
    old, new = ([word.word for word in s.translation.words] for s in (original, edited))
    sources = [split_words(s.source.text) for s in (original, edited)]
    turns = (
        replace(
            turn,
            place=_moved_turn(turn.place, old, new, language),
            source_place=_moved_turn(
                turn.source_place, sources[0], sources[1], original.source_language
            ),
        )
        for turn in markup.turns
    )
    tags = (replace(tag, place=_moved(tag.place, old, new)) for tag in markup.tags)
    return replace(markup, turns=tuple(turns), tags=tuple(tags))


def _moved(place: int, old: list[str], new: list[str]) -> int:
    if place >= len(old):
        return len(new)
    if not place or old == new:
        return place
    later = (n for n, (was, _) in enumerate(counterparts(old, new)) if was >= place)
    return next(later, len(new))


def _moved_turn(place: int, old: list[str], new: list[str], language: str) -> int:
    """To the nearest word like the one that began the turn, or else the nearest sentence."""
    near = _moved(place, old, new)
    if not 0 < place < len(old) or old == new:
        return near
    alike = [n for n, word in enumerate(new) if n and word == old[place]]
    starts = sentence_starts(new, language)
    choices = [n for n in alike if n in starts] or alike or starts
    return min(choices, key=lambda n: abs(n - near), default=near)
