"""The writer and file extension of each output format."""

from s2tt._io.result_file import JsonWriter
from s2tt._io.subtitles.ass_writer import AssWriter, SsaWriter
from s2tt._io.subtitles.cue_files import SrtWriter, VttWriter
from s2tt._io.subtitles.page import HtmlWriter
from s2tt._io.subtitles.text import TextWriter
from s2tt._io.subtitles.writer import Writer

WRITERS: dict[str, type[Writer]] = {
    "text": TextWriter,
    "json": JsonWriter,
    "srt": SrtWriter,
    "vtt": VttWriter,
    "ass": AssWriter,
    "ssa": SsaWriter,
    "html": HtmlWriter,
}


def extension_of(format_name: str) -> str:
    return "txt" if format_name == "text" else format_name
