"""Writing ASS and SSA."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TextIO

from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.ass_header import header_for, styles_of
from s2tt._io.subtitles.ass_text import WHOLE_LINE_BIDI, escape, is_italic_after
from s2tt._io.subtitles.bidi import embedding_of, with_signs
from s2tt._io.subtitles.cue_files import CueWriter, timestamp
from s2tt._io.subtitles.layout import Cue
from s2tt._io.subtitles.markup import Dialect, Event, KeptEvent
from s2tt._io.subtitles.writer import Heading


class AssWriter(CueWriter):
    """The events of a script are held to the end, because their order decides what is on top."""

    _dialect: Dialect = "ass"

    def __init__(self, file: TextIO, settings: OutputSettings, heading: Heading) -> None:
        super().__init__(file, settings, heading)
        self._script = script = heading.script
        self._events = list(script.kept) if script else []
        styles = styles_of(script).styles if script else {}
        self._italic_styles = {name for name, style in styles.items() if style.italic}

    def _opening(self, heading: Heading) -> str:
        return header_for(self._script, self._dialect)

    def _blocks(self, cues: Iterable[Cue]) -> str:
        events = list(map(self._event, cues))
        if self._script:
            self._events += events
            return ""
        return "".join(map(self._event_line, events))

    def _closing(self) -> str:
        if not self._script:
            return super()._closing()
        events = sorted(self._events, key=lambda kept: kept.event.number)
        trailer = f"\n{self._script.trailer}\n" if self._script.trailer else ""
        return "".join(map(self._event_line, events)) + trailer

    def _event(self, cue: Cue) -> KeptEvent:
        voices = dict.fromkeys(line[0].voice.replace(",", ";") for line in cue.lines)
        event = cue.event or replace(Event(), name=" / ".join(filter(None, voices)))
        text = self._text(cue, event.style in self._italic_styles)
        return KeptEvent(event, "Dialogue", cue.start_ms / 1000, cue.end_ms / 1000, text)

    def _text(self, cue: Cue, style_is_italic: bool) -> str:
        """Doubtful words are in italics, or upright where the rest is in italics."""
        text, is_italic, is_marked = "", style_is_italic, False
        for number, line in enumerate(cue.lines):
            before, after = embedding_of(line)
            for place, token in enumerate(with_signs(line)):
                marks = token.doubtful and self._settings.mark_doubts
                if is_marked and (token.opening or not marks):
                    text, is_marked = text + _italics(is_italic), False
                text += (token.gap if place else r"\N" * bool(number)) + token.opening
                is_italic = is_italic_after(token.opening, is_italic, style_is_italic)
                if marks and not is_marked:
                    text, is_marked = text + _italics(not is_italic), True
                text += before * (not place) + escape(token.text) + after * (place == len(line) - 1)
                if is_marked and token.closing:
                    text, is_marked = text + _italics(is_italic), False
                text += token.closing
                is_italic = is_italic_after(token.closing, is_italic, style_is_italic)
        text += _italics(is_italic) * is_marked
        has_runs = "{" in text and any(embedding_of(line)[0] for line in cue.lines)
        return WHOLE_LINE_BIDI * has_runs + text

    def _event_line(self, kept: KeptEvent) -> str:
        event = kept.event
        first = event.layer if self._dialect == "ass" else f"Marked={event.marked:d}"
        times = map(_centiseconds, (kept.start, kept.end))
        fields = (first, *times, event.style, event.name, *event.margins, event.effect, kept.text)
        return f"{kept.kind}: {','.join(map(str, fields))}\n"


class SsaWriter(AssWriter):
    _dialect = "ssa"


def _italics(is_on: bool) -> str:
    return f"{{\\i{is_on:d}}}"


def _centiseconds(seconds: float) -> str:
    return timestamp((round(1000 * seconds) + 5) // 10 * 10)[:-1].removeprefix("0")
