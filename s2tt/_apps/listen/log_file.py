"""A subtitle or result file that is valid after every segment."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from s2tt._base.atomic import reporting_writes
from s2tt._base.errors import ConfigurationError
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.formats import WRITERS, extension_of
from s2tt._io.subtitles.writer import Heading
from s2tt._values.gap import Gap
from s2tt._values.segment import Segment
from s2tt.interfaces import ModelUse

_FORMATS = {f".{extension_of(name)}": name for name in WRITERS}


def check_log_path(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise ConfigurationError(f"{path}: a log's name ends in one of {', '.join(_FORMATS)}")
    if path.exists():
        raise ConfigurationError(f"{path}: it exists, and a live log cannot be made again")
    if not path.parent.is_dir():
        raise ConfigurationError(f"{path}: no such folder")


class LogFile:
    def __init__(
        self,
        path: Path,
        settings: OutputSettings,
        heading: Heading,
        models_of: Callable[[str, str], list[ModelUse]] | None = None,
    ) -> None:
        self._path, self._models_of = path, models_of and cache(models_of)
        with reporting_writes(self._path):
            self._file = path.open("x", encoding="utf-8", errors="replace", newline="\n")
            self._writer = WRITERS[_FORMATS[path.suffix.lower()]](self._file, settings, heading)
            self._write_ending()

    def add(self, event: Segment | Gap) -> None:
        with reporting_writes(self._path):
            if isinstance(event, Gap):
                self._writer.add_gap(event)
            else:
                self._writer.add(event)
                if self._models_of:
                    uses = self._models_of(event.source_language, event.target_language)
                    self._writer.models = list(dict.fromkeys([*self._writer.models, *uses]))
            self._write_ending()

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    def _write_ending(self) -> None:
        """Write the file's ending, and seek back so that the next segment overwrites it."""
        position = self._file.tell()
        self._file.write(self._writer.provisional_ending())
        self._file.truncate()
        self._file.seek(position)
