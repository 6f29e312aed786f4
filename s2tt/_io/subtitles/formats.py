"""The writer and file extension of each output format."""

import heapq
import io
from collections.abc import Iterable

from s2tt._config.schema import OutputSettings
from s2tt._io.result_file import JsonWriter
from s2tt._io.subtitles.ass_writer import AssWriter, SsaWriter
from s2tt._io.subtitles.cue_files import SrtWriter, VttWriter
from s2tt._io.subtitles.page import HtmlWriter
from s2tt._io.subtitles.text import TextWriter
from s2tt._io.subtitles.writer import Heading, Writer
from s2tt._values.gap import Gap
from s2tt._values.segment import Segment
from s2tt.interfaces import ModelUse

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


def render(
    format_name: str,
    settings: OutputSettings,
    heading: Heading,
    segments: Iterable[Segment],
    gaps: Iterable[Gap] = (),
    models: Iterable[ModelUse] = (),
) -> str:
    """A whole file."""
    file = io.StringIO()
    writer = WRITERS[format_name](file, settings, heading)
    writer.models, in_order = list(models), sorted(gaps, key=lambda gap: gap.start)
    events: Iterable[Segment | Gap] = heapq.merge(in_order, segments, key=lambda e: e.start)
    for event in events:
        if isinstance(event, Gap):
            writer.add_gap(event)
        else:
            writer.add(event)
    writer.finish()
    return file.getvalue()
