"""From one segment to cues: which words go together, on which lines, and when they are said."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from s2tt._base.text.line_breaking import is_forbidden_break
from s2tt._base.text.words import printable, spaced, split_words
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.breaks import Token, break_costs, cheapest_cuts, cut_to_fit, width
from s2tt._io.subtitles.limits import line_columns
from s2tt._io.subtitles.markup import CueSegment, Event, Markup, Tag, TurnStart
from s2tt._values.segment import Segment, doubtful_words

Line = tuple[Token, ...]

_DASHES = ("-", "–", "—")
_COST_OF_A_CUE = 1.5
_DURATION_PENALTY = 4.0


@dataclass(frozen=True)
class Cue:
    start_ms: int
    end_ms: int
    lines: tuple[Line, ...]
    event: Event | None = None


def lay_out(segment: Segment, settings: OutputSettings) -> list[Cue]:
    """Cues timed as spoken. `Timeline` then enforces the limits on duration."""
    limit = line_columns(settings, segment.target_language)
    target = _fitted(_target_words(segment, settings), limit)
    if not target:
        return []
    if settings.bilingual and segment.source_language != segment.target_language:
        return _bilingual(segment, target, settings)
    return _monolingual(segment, target, settings)


def as_one_cue(segment: Segment, settings: OutputSettings) -> Cue:
    """With the segment's own times, and so with as many lines as it takes."""
    markup = segment.markup if isinstance(segment, CueSegment) else _dashed_turns(segment)
    starts = {turn.place: turn.voice for turn in markup.turns}
    sides = [(_target_words(segment, settings), starts, segment.target_language)]
    if settings.bilingual and segment.source_language != segment.target_language:
        starts = {turn.source_place: turn.voice for turn in markup.turns}
        sides.insert(0, (_source_words(segment), starts, segment.source_language))
    _attach_tags(markup.tags, sides[0][0], sides[-1][0])
    lines: list[list[Token]] = []
    for words, starts, language in sides:
        for first, stop in pairwise(sorted({0, *starts, len(words)})):
            turn = [replace(word, voice=starts.get(first, "")) for word in words[first:stop]]
            lines += _wrapped(turn, language, line_columns(settings, language), markup.sign_lines)
    times = round(1000 * segment.start), round(1000 * segment.end)
    return Cue(*times, _lines(*lines), markup.event)


def _dashed_turns(segment: Segment) -> Markup:
    """For a result without markup: if a cue begins with a dash, each dash begins a turn."""
    sides = [word.word for word in segment.translation.words], split_words(segment.source.text)
    places = ([n for n, word in enumerate(words) if word in _DASHES] for words in sides)
    turns = tuple(TurnStart(*pair) for pair in zip(*places, strict=False))
    return Markup(turns if turns and not turns[0].place else ())


def _attach_tags(tags: Sequence[Tag], top: list[Token], words: list[Token]) -> None:
    """The tags before the first word go to the `top` of the cue, as they style all of it."""
    for tag in tags if words else ():
        if tag.place >= len(words) or (tag.closes and tag.place):
            place = min(tag.place, len(words)) - 1
            words[place] = replace(words[place], closing=words[place].closing + tag.text)
        else:
            side = words if tag.place else top or words
            side[tag.place] = replace(side[tag.place], opening=side[tag.place].opening + tag.text)


def _wrapped(words: list[Token], language: str, limit: int, sign_lines: int) -> list[list[Token]]:
    if not words:
        return []
    limit = max(limit, width(words)) if sign_lines else limit
    tokens = _fitted(words, limit)
    parts = min(sign_lines, len(tokens)) or _fewest_lines(tokens, limit)
    cuts = _even_cuts(tokens, language, max(parts, 1), limit)
    return [tokens[first:stop] for first, stop in pairwise(cuts)]


def _target_words(segment: Segment, settings: OutputSettings) -> list[Token]:
    translation = segment.translation
    doubts = doubtful_words(translation, settings.doubt_threshold)
    return _tokens(
        translation.text, [w.word for w in translation.words], doubts, segment.target_language
    )


def _source_words(segment: Segment) -> list[Token]:
    spoken = split_words(segment.source.text)
    return _tokens(segment.source.text, spoken, [False] * len(spoken), segment.source_language)


def _monolingual(segment: Segment, tokens: list[Token], settings: OutputSettings) -> list[Cue]:
    breaks = break_costs(tokens, segment.target_language)
    span_of = _span_timer(segment, tokens)
    limit = line_columns(settings, segment.target_language)

    def wrap(first: int, stop: int) -> tuple[float, int]:
        """The cost of the best line break, and its place."""
        if width(tokens[first:stop]) <= limit:
            return 0.0, stop
        choices = [(math.inf, stop)]
        for middle in range(first + 1, stop):
            top, bottom = width(tokens[first:middle]), width(tokens[middle:stop])
            if max(top, bottom) <= limit:
                unevenness = abs(top - bottom) / limit
                choices.append((0.5 * breaks[middle] + 2 * unevenness**2, middle))
        return min(choices)

    def cost(first: int, stop: int) -> float:
        start, end = span_of(first, stop)
        seconds = (end - start) / 1000
        excess_s = max(seconds - settings.max_cue_s, settings.min_cue_s - seconds, 0)
        if seconds > settings.max_cue_s:
            excess_s += 1
        return _COST_OF_A_CUE + breaks[stop] + wrap(first, stop)[0] + _DURATION_PENALTY * excess_s

    cues = []
    for first, stop in pairwise(cheapest_cuts(len(tokens), cost) or []):
        middle = wrap(first, stop)[1]
        cues.append(Cue(*span_of(first, stop), _lines(tokens[first:middle], tokens[middle:stop])))
    return cues


def _bilingual(segment: Segment, target: list[Token], settings: OutputSettings) -> list[Cue]:
    """One line in each language, so both sides are cut into the same number of parts."""
    source_limit = line_columns(settings, segment.source_language)
    source = _fitted(_source_words(segment), source_limit)
    most = max(len(source), len(target))
    parts = min(most, max(1, math.ceil((segment.end - segment.start) / settings.max_cue_s)))
    sides = ((source, segment.source_language), (target, segment.target_language))
    parts = max(parts, *(_fewest_lines(side, line_columns(settings, code)) for side, code in sides))
    upper, lower = (
        _even_cuts(side, code, parts, line_columns(settings, code)) for side, code in sides
    )
    timed, cuts = (source, upper) if len(source) >= parts else (target, lower)
    span_of = _span_timer(segment, timed)
    return [
        Cue(
            *span_of(cuts[i], cuts[i + 1]),
            _lines(source[upper[i] : upper[i + 1]], target[lower[i] : lower[i + 1]]),
        )
        for i in range(parts)
    ]


def _fewest_lines(tokens: list[Token], limit: int) -> int:
    """Without a forbidden break, if more lines avoid one."""
    forbidden = [False, *(is_forbidden_break(a.text, b.text) for a, b in pairwise(tokens)), False]

    def cost(first: int, stop: int) -> float:
        return 1 + 10 * forbidden[stop] if width(tokens[first:stop]) <= limit else math.inf

    return len(cheapest_cuts(len(tokens), cost) or [0]) - 1


def _even_cuts(tokens: list[Token], language: str, parts: int, limit: int) -> list[int]:
    """The last parts are empty if there are too few words to go round."""
    breaks, ideal = break_costs(tokens, language), width(tokens) / parts

    def cost(first: int, stop: int) -> float:
        size = width(tokens[first:stop])
        return breaks[stop] + 20 * ((size - ideal) / limit) ** 2 if size <= limit else math.inf

    cuts = cheapest_cuts(len(tokens), cost, min(parts, len(tokens))) or [0]
    return cuts + [len(tokens)] * (parts + 1 - len(cuts))


def _span_timer(segment: Segment, tokens: list[Token]) -> Callable[[int, int], tuple[int, int]]:
    """Time a span of tokens by the source words at the same relative position in the segment."""
    words = segment.source.words
    spoken = np.cumsum([0, *(len(word.word) + 1 for word in words)], dtype=float)
    places = np.repeat(spoken / max(spoken[-1], 1), 2)[1:-1] if words else np.array([0.0, 1.0])
    times = [t for word in words for t in (word.start, word.end)] or [segment.start, segment.end]
    shown = list(accumulate((len(token.text) + 1 for token in tokens), initial=0))

    def span_of(first: int, stop: int) -> tuple[int, int]:
        # The 1e-9 keeps a pause at the boundary out of both cues.
        shares = (shown[first] / shown[-1] + 1e-9, shown[stop] / shown[-1] - 1e-9)
        start, end = np.interp(shares, places, times)
        return round(1000 * start), round(1000 * end)

    return span_of


def _tokens(text: str, words: list[str], doubts: Sequence[bool], language: str) -> list[Token]:
    return [
        Token(
            " ".join(printable(piece).split()),
            " " * piece[:1].isspace(),
            doubtful,
            language=language,
        )
        for piece, doubtful in zip(spaced(text, words), doubts, strict=True)
    ]


def _fitted(words: list[Token], limit: int) -> list[Token]:
    return [piece for word in words for piece in cut_to_fit(word, limit)]


def _lines(*lines: Iterable[Token]) -> tuple[Line, ...]:
    return tuple(filter(None, map(tuple, lines)))
