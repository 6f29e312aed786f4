"""The base of all output formats. Segments are written as they come, and not kept."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TextIO

from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.markup import Script
from s2tt._values.gap import Gap
from s2tt._values.segment import Segment
from s2tt.interfaces import ModelUse


@dataclass(frozen=True)
class Heading:
    """The languages count only if there is no segment to take them from.

    If it `keeps_times`, each segment was a cue of a subtitle file, and stays one.
    """

    title: str
    source_language: str
    target_language: str
    keeps_times: bool = False
    audio_track: int | None = None
    script: Script | None = None


class Writer(ABC):
    def __init__(self, file: TextIO, settings: OutputSettings, heading: Heading) -> None:
        self._file, self._settings, self._heading = file, settings, heading
        self.segment_count = 0
        self.gaps: list[Gap] = []
        self.models: list[ModelUse] = []

    def add(self, segment: Segment) -> None:
        if not self.segment_count:
            source, target = segment.source_language, segment.target_language
            heading = replace(self._heading, source_language=source, target_language=target)
            self._file.write(self._opening(heading))
        self._file.write(self._entry(segment))
        self._file.flush()
        self.segment_count += 1

    def add_gap(self, gap: Gap) -> None:
        """A format that has a place for gaps writes it with the next segment, or at the end."""
        self.gaps.append(gap)

    def finish(self) -> None:
        if not self.segment_count:
            self._file.write(self._opening(self._heading))
        self._file.write(self._closing())
        self._file.flush()

    def provisional_ending(self) -> str:
        """The text that would complete the file if no more segments came."""
        return (
            self._closing()
            if self.segment_count
            else self._opening(self._heading) + self._closing()
        )

    def _opening(self, heading: Heading) -> str:
        return ""

    @abstractmethod
    def _entry(self, segment: Segment) -> str: ...

    def _closing(self) -> str:
        return ""
