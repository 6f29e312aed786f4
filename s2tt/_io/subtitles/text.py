"""Plain text, one segment a line. On a terminal, doubtful phrases are marked and explained."""

from typing import TextIO

from rich.console import Console
from rich.text import Text

from s2tt._base.text.words import join_words, printable, spaced
from s2tt._io.subtitles.writer import Writer
from s2tt._values.segment import Segment, Translation, doubtful_words, threshold_of

_REASON = "  ? "


def styled(translation: Translation, doubt_threshold: float | None) -> Text:
    text, red_below = Text(), threshold_of(translation, doubt_threshold) / 2
    pieces = spaced(translation.text, (word.word for word in translation.words))
    marks = doubtful_words(translation, doubt_threshold)
    for piece, word, is_marked in zip(pieces, translation.words, marks, strict=True):
        colour = "red" if word.score < red_below else "yellow"
        text.append(" " * piece[:1].isspace())
        text.append(printable(piece.lstrip()), f"underline {colour}" if is_marked else None)
    return text


def reasons(translation: Translation) -> list[Text]:
    """A line for each doubtful phrase, to stand under it on a terminal."""
    words, lines = [word.word for word in translation.words], []
    for doubt in translation.doubts:
        phrase = join_words(words[doubt.first : doubt.stop])
        if doubt.alternative:
            phrase = f"{phrase.rstrip('.,;:!?')}, or perhaps {doubt.alternative}"
        elif doubt.kind == "omission":
            phrase += " […]"
        head = "" if doubt.kind == "unreliable" else f"{phrase}: "
        lines.append(Text(printable(f"{_REASON}{head}{doubt.reason}"), "dim"))
    return lines


class TextWriter(Writer):
    def _entry(self, segment: Segment) -> str:
        console = Console(file=self._file, soft_wrap=True)
        with console.capture() as lines:
            if self._settings.bilingual and segment.source_language != segment.target_language:
                console.print(Text(printable(segment.source.text), "dim"))
            console.print(styled(segment.translation, self._settings.doubt_threshold))
            for line in reasons(segment.translation) if console.is_terminal else ():
                console.print(line)
        return lines.get()


def print_scored(translation: Translation, doubt_threshold: float | None, file: TextIO) -> None:
    """The score, the text and its doubts, between tabs."""
    console, marked = Console(file=file, soft_wrap=True), styled(translation, doubt_threshold)
    with console.capture() as text:
        console.print(marked, end="")
    doubts = "; ".join(line.plain.removeprefix(_REASON) for line in reasons(translation))
    print(f"{translation.score:.3f}", text.get(), doubts, sep="\t", file=file)
