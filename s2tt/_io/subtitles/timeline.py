"""Gives each cue time to be read, without letting two overlap."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise, zip_longest

from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.breaks import width
from s2tt._io.subtitles.layout import Cue, Line
from s2tt._io.subtitles.limits import columns_per_second, line_columns

_LINGER_MS = 300
_EARLIEST_MS = 1000
"""How long before its words a cue may come, into a silence."""
_SHARED_MS = 500
"""How far the change between two cues may move into the words of either."""
_MOST_HELD = 8
_WIDE_STOPS = tuple("。、，！？」』")


class Timeline:
    """Holds cues back until a pause, because a run of them shares its time."""

    def __init__(self, settings: OutputSettings) -> None:
        self._settings = settings
        self._shortest_ms = round(1000 * settings.min_cue_s)
        self._longest_ms = round(1000 * settings.max_cue_s)
        self._held: list[Cue] = []
        self._free_ms = 0

    def push(self, cue: Cue) -> list[Cue]:
        """The cues that are now settled."""
        held = self._held
        is_quick = held and cue.start_ms < held[-1].start_ms + self._shortest_ms
        if is_quick and (both := self._join(held[-1], cue)):
            held[-1] = both
            return []
        held.append(cue)
        plan = self.last()
        has_pause = len(plan) > 1 and plan[-2].end_ms <= cue.start_ms - _EARLIEST_MS
        count = len(plan) - 1 if has_pause else int(len(plan) > _MOST_HELD)
        if count:
            self._free_ms = plan[count - 1].end_ms
            del held[:count]
        return plan[:count]

    def last(self) -> list[Cue]:
        """The cues that are held back, as they will be if no other follows."""
        starts, timed = self._starts(), []
        for cue, start, following in zip_longest(self._held, starts, starts[1:]):
            # The last cue does not linger, because the recording may end with it.
            spoken = cue.end_ms if following is None else cue.end_ms + _LINGER_MS
            end = min(max(spoken, start + self._reading_ms(cue)), start + self._longest_ms)
            end = end if following is None else min(end, following)
            timed.append(replace(cue, start_ms=start, end_ms=end))
        return timed

    def _starts(self) -> list[int]:
        """A cue takes the room after it, then the room before it, then some of the next cue's."""
        held = self._held
        if not held:
            return []
        earliest = [max(self._free_ms, held[0].start_ms - _EARLIEST_MS)] + [
            max(cue.start_ms - _EARLIEST_MS, min(before.end_ms, cue.start_ms - _SHARED_MS))
            for before, cue in pairwise(held)
        ]
        lengths = self._lengths(earliest)
        starts = [cue.start_ms for cue in held]
        for n in reversed(range(len(held) - 1)):
            starts[n] = min(starts[n], starts[n + 1] - lengths[n])
        for n in range(len(held)):
            starts[n] = max(starts[n], earliest[n], starts[n - 1] + lengths[n - 1] if n else 0)
        return starts

    def _lengths(self, earliest: list[int]) -> list[int]:
        """The time to read each cue. A run that does not fit is shortened in proportion."""
        lengths = list(map(self._reading_ms, self._held))
        for stop, cue in enumerate(self._held):
            for first in reversed(range(stop)):
                room, wanted = cue.start_ms + _SHARED_MS - earliest[first], sum(lengths[first:stop])
                if wanted > room:
                    shares = (length * room // wanted for length in lengths[first:stop])
                    lengths[first:stop] = (max(share, self._shortest_ms) for share in shares)
        return lengths

    def _reading_ms(self, cue: Cue) -> int:
        at_speed = Counter[float]()
        for number, line in enumerate(cue.lines):
            speed = columns_per_second(self._settings, line[0].language)
            at_speed[speed] += width(line) + bool(number)
        reading_ms = math.ceil(sum(1000 * size / speed for speed, size in at_speed.items()))
        return min(max(reading_ms, self._shortest_ms), self._longest_ms)

    def _join(self, first: Cue, second: Cue) -> Cue | None:
        """One cue for two that follow each other too quickly, if their text fits."""
        if self._settings.bilingual and len(first.lines) == len(second.lines):
            lines = tuple(map(_join_lines, first.lines, second.lines))
        elif self._settings.bilingual:
            return None
        elif len(first.lines) + len(second.lines) <= 2:
            lines = first.lines + second.lines
        else:
            meeting = _join_lines(first.lines[-1], second.lines[0])
            lines = (*first.lines[:-1], meeting, *second.lines[1:])
        fits = len(lines) <= 2 and all(
            width(line) <= line_columns(self._settings, line[0].language) for line in lines
        )
        if fits and second.end_ms - first.start_ms <= self._longest_ms:
            return Cue(first.start_ms, second.end_ms, lines)
        return None


def _join_lines(first: Line, second: Line) -> Line:
    gap = "" if first[-1].text.endswith(_WIDE_STOPS) else " "
    return (*first, replace(second[0], gap=gap), *second[1:])
