"""Gives each cue time to be read, without letting two overlap."""

from dataclasses import replace

from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.breaks import width
from s2tt._io.subtitles.layout import Cue, Line

_CHARACTERS_A_SECOND = 17
_LINGER_MS = 300


class Timeline:
    """Holds one cue back, because its end depends on the start of the next."""

    def __init__(self, settings: OutputSettings) -> None:
        self._settings = settings
        self._shortest_ms = round(1000 * settings.min_cue_s)
        self._longest_ms = round(1000 * settings.max_cue_s)
        self._held: Cue | None = None

    def push(self, cue: Cue) -> list[Cue]:
        """The cues that are now settled."""
        settled = []
        if held := self._held:
            if cue.start_ms < held.start_ms + self._shortest_ms and (both := self._join(held, cue)):
                self._held = both
                return []
            settled.append(self._settle(held, cue.start_ms))
        self._held = replace(cue, start_ms=max(cue.start_ms, settled[0].end_ms if settled else 0))
        return settled

    def last(self) -> list[Cue]:
        """The cue that is held back, as it will be if no other follows."""
        return [self._settle(self._held, None)] if self._held else []

    def _settle(self, cue: Cue, next_start_ms: int | None) -> Cue:
        reading_ms = 1000 * sum(map(width, cue.lines)) // _CHARACTERS_A_SECOND
        wanted = max(cue.end_ms + _LINGER_MS, cue.start_ms + reading_ms)
        # The last cue gets no extra reading time, because the recording may end here.
        end = cue.end_ms if next_start_ms is None else min(wanted, next_start_ms)
        end = max(cue.start_ms + self._shortest_ms, min(end, cue.start_ms + self._longest_ms))
        return replace(cue, end_ms=end)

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
        fits = len(lines) <= 2 and max(map(width, lines)) <= self._settings.line_length
        if fits and second.end_ms - first.start_ms <= self._longest_ms:
            return Cue(first.start_ms, second.end_ms, lines)
        return None


def _join_lines(first: Line, second: Line) -> Line:
    return (*first, replace(second[0], gap=" "), *second[1:])
