"""One HTML page that needs no other file and runs no script."""

from html import escape
from importlib.resources import files
from string import Template
from typing import TextIO

from s2tt._base.text.direction import direction_of
from s2tt._base.text.words import spaced
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.cue_files import timestamp
from s2tt._io.subtitles.writer import Heading, Writer
from s2tt._values.gap import Gap
from s2tt._values.segment import USUAL_THRESHOLD, Doubt, Segment, SourceWord, doubtful_words


class HtmlWriter(Writer):
    def __init__(self, file: TextIO, settings: OutputSettings, heading: Heading) -> None:
        super().__init__(file, settings, heading)
        self._unwritten: list[Gap] = []

    def add_gap(self, gap: Gap) -> None:
        super().add_gap(gap)
        self._unwritten.append(gap)

    def _opening(self, heading: Heading) -> str:
        template = Template((files(__package__) / "page.html").read_text("utf-8"))
        return template.substitute(
            title=escape(heading.title),
            source=escape(heading.source_language),
            target=escape(heading.target_language),
        )

    def _entry(self, segment: Segment) -> str:
        source, target = segment.source, segment.translation
        threshold = self._settings.doubt_threshold
        why = {n: _why(d) for d in target.doubts for n in range(d.first, d.stop)}
        translated = _text(
            target.text,
            [(w.word, w.score, why.get(n, "")) for n, w in enumerate(target.words)],
            doubtful_words(target, threshold),
            {d.stop - 1: _aside(d) for d in target.doubts},
        )
        said = _text(
            source.text,
            [(w.word, w.confidence, _rivals(w)) for w in source.words],
            [w.confidence < USUAL_THRESHOLD and threshold != 0 for w in source.words],
            {},
        )
        clock = _clock(segment.start)
        earlier = [gap for gap in self._unwritten if gap.start <= segment.start]
        self._unwritten = [gap for gap in self._unwritten if gap.start > segment.start]
        return _gaps(earlier) + (
            f'<section id="segment-{segment.id}"><a href="#segment-{segment.id}">{clock}</a>\n'
            f'<p class="translation" {_language(segment.target_language)}>'
            f"{translated}</p>\n"
            f'<p class="source" {_language(segment.source_language)}>{said}</p>\n'
            "</section>\n"
        )

    def _closing(self) -> str:
        notice = "" if self.segment_count or self.gaps else "<p>No speech was found.</p>\n"
        return f"{_gaps(self._unwritten)}{notice}</main>\n</body>\n</html>\n"


def _language(code: str) -> str:
    return f'dir="{direction_of(code)}" lang="{escape(code)}"'


def _clock(seconds: float, decimals: int = 0) -> str:
    return timestamp(round(1000 * seconds))[: decimals - 3].removesuffix(".").removeprefix("00:")


def _gaps(gaps: list[Gap]) -> str:
    return "".join(
        f'<section class="gap" role="note"><span>{_clock(gap.start)}</span>\n'
        f"<p><b>Nothing from {_clock(gap.start, 1)} to {_clock(gap.end, 1)}:</b> "
        f"{escape(gap.reason)}</p>\n</section>\n"
        for gap in sorted(gaps, key=lambda gap: gap.start)
    )


def _why(doubt: Doubt) -> str:
    return f" · or perhaps {doubt.alternative}" * bool(doubt.alternative) + f" · {doubt.reason}"


def _aside(doubt: Doubt) -> str:
    """Shown after the phrase, by the style sheet, so that it stays out of copied text."""
    if doubt.alternative:
        return f"({doubt.alternative}?)"
    return {"omission": "[…]", "unreliable": "⚠"}.get(doubt.kind, "")


def _text(
    text: str, words: list[tuple[str, float, str]], marks: list[bool], asides: dict[int, str]
) -> str:
    shown = []
    pieces = spaced(text, (word for word, _, _ in words))
    for n, (piece, (_, score, remark)) in enumerate(zip(pieces, words, strict=True)):
        gap, word = " " * piece[:1].isspace(), escape(piece.lstrip())
        note = escape(f"{score:.0%}{remark}")
        if marks[n]:
            shown.append(f'{gap}<mark tabindex="0" data-note="{note}">{word}</mark>')
        else:
            shown.append(f'{gap}<span data-note="{note}">{word}</span>')
        if asides.get(n):
            shown.append(f'<small data-aside="{escape(asides[n])}"></small>')
    return "".join(shown)


def _rivals(word: SourceWord) -> str:
    rivals = (f"{arc.word or '(nothing)'} {arc.posterior:.0%}" for arc in word.alternatives[:3])
    return "".join(f" · or {rival}" for rival in rivals)
