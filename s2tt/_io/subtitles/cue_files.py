"""SubRip and WebVTT."""

import html
import re
from abc import abstractmethod
from collections.abc import Iterable
from itertools import groupby
from typing import TextIO

from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.bidi import as_one_run, embedding_of, with_signs
from s2tt._io.subtitles.cue import WORD_JOINER
from s2tt._io.subtitles.layout import Cue, Line, as_one_cue, lay_out
from s2tt._io.subtitles.timeline import Timeline
from s2tt._io.subtitles.writer import Heading, Writer
from s2tt._values.segment import Segment


def timestamp(milliseconds: int, decimal_mark: str = ".") -> str:
    minutes, rest = divmod(milliseconds, 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest // 1000:02}{decimal_mark}{rest % 1000:03}"


class CueWriter(Writer):
    """Cuts speech into timed cues. A segment that was a cue stays one."""

    def __init__(self, file: TextIO, settings: OutputSettings, heading: Heading) -> None:
        super().__init__(file, settings, heading)
        self._timeline = Timeline(settings)
        self._cue_count = 0

    def _entry(self, segment: Segment) -> str:
        if self._heading.keeps_times:
            settled = self._kept(as_one_cue(segment, self._settings))
        else:
            cues = lay_out(segment, self._settings)
            settled = [done for cue in cues for done in self._timeline.push(cue)]
        blocks = self._blocks(settled)
        self._cue_count += len(settled)
        return blocks

    def _closing(self) -> str:
        return self._blocks(self._timeline.last())

    def _kept(self, cue: Cue) -> list[Cue]:
        return [cue]

    @abstractmethod
    def _blocks(self, cues: Iterable[Cue]) -> str: ...


class _BlockWriter(CueWriter):
    _decimal_mark: str

    def __init__(self, file: TextIO, settings: OutputSettings, heading: Heading) -> None:
        super().__init__(file, settings, heading)
        self._events_shown: set[tuple[int, int, str]] = set()

    def _kept(self, cue: Cue) -> list[Cue]:
        """A text that a script draws in several layers is shown once."""
        shown = cue.start_ms, cue.end_ms, " ".join(t.text for line in cue.lines for t in line)
        if shown in self._events_shown:
            return []
        if cue.event:
            self._events_shown.add(shown)
        return [cue]

    def _blocks(self, cues: Iterable[Cue]) -> str:
        return "".join(self._block(*numbered) for numbered in enumerate(cues, self._cue_count + 1))

    def _block(self, number: int, cue: Cue) -> str:
        times = " --> ".join(timestamp(ms, self._decimal_mark) for ms in (cue.start_ms, cue.end_ms))
        return "\n".join([str(number), times, *map(self._line, cue.lines), "", ""])

    def _line(self, line: Line) -> str:
        shown, (before, after) = "", embedding_of(line)
        line = as_one_run(with_signs(line))
        for marked, run in groupby(line, lambda t: t.doubtful and self._settings.mark_doubts):
            text = "".join(token.gap + token.text for token in run)
            gap, words = " " * text.startswith(" "), before + self._escape(text.lstrip()) + after
            shown += f"{gap}<i>{words}</i>" if marked else gap + words
        return shown.lstrip()

    @abstractmethod
    def _escape(self, text: str) -> str: ...


class SrtWriter(_BlockWriter):
    _decimal_mark = ","

    def _escape(self, text: str) -> str:
        """Break up what looks like markup with a word joiner, because SubRip has no escapes."""
        return re.sub(r"<(?=\s*/?\s*[A-Za-z])|\{(?=\S)|\\(?=[Nnh])|--(?=>)", _break_markup, text)


class VttWriter(_BlockWriter):
    _decimal_mark = "."

    def _opening(self, heading: Heading) -> str:
        return "WEBVTT\n\n"

    def _line(self, line: Line) -> str:
        text, voice = super()._line(line), self._escape(line[0].voice)
        return f"<v {voice}>{text}</v>" if voice else text

    def _escape(self, text: str) -> str:
        return html.escape(text, quote=False)


def _break_markup(markup: re.Match[str]) -> str:
    return markup.group() + WORD_JOINER
