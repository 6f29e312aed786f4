"""What each finished output was made from, so that a rerun can skip it.

It is only a cache: if lines of it are lost, their outputs are made again.
"""

import hashlib
import json
import logging
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from s2tt._base.errors import describe_error
from s2tt._base.version import __version__
from s2tt._config.schema import Config
from s2tt._values.glossary import Glossary

log = logging.getLogger(__name__)

_VERSION = 1
_WITHOUT_EFFECT = {"target_language", "threads", "cache_dir", "live", "server", "glossary"}


@dataclass(frozen=True)
class Origin:
    """While an input's `stamp` is the same, its `content` need not be read again."""

    path: str
    stamp: str
    content: str


@dataclass(frozen=True)
class _Entry:
    origin: Origin
    settings: str
    content: str


class Ledger:
    def __init__(self, folder: Path, config: Config, glossary: Glossary) -> None:
        self._root = folder.resolve()
        self._file = config.cache_path / "finished" / f"{_digest(str(self._root))}.jsonl"
        settings = config.model_dump(exclude=_WITHOUT_EFFECT)
        self._settings = _digest([__version__, _stamped(settings), dict(glossary.columns)])
        self._entries: dict[str, _Entry] = {}
        self._has_warned = False
        with suppress(OSError), self._file.open("rb") as lines:
            for line in lines:
                # A line that a crash cut short is skipped.
                with suppress(ValueError, TypeError, KeyError):
                    fields = json.loads(line)
                    if fields["version"] == _VERSION:
                        made = Origin(**fields["origin"]), fields["settings"], fields["content"]
                        self._entries[fields["output"]] = _Entry(*made)

    def made_from(self, output: Path) -> str | None:
        entry = self._entries.get(self._key(output))
        return entry.origin.path if entry else None

    def origin(self, name: str, outputs: list[Path]) -> Origin:
        """Call before the work, so that an input that changes meanwhile is done again."""
        origin = Origin(os.path.realpath(name), _stamp(Path(name)), "")
        for entry in filter(None, (self._entries.get(self._key(path)) for path in outputs)):
            if replace(entry.origin, content="") == origin:
                return entry.origin
        return replace(origin, content=_content(Path(name)))

    def is_finished(self, output: Path, origin: Origin) -> bool:
        entry = self._entries.get(self._key(output))
        if not entry or (entry.origin.content, entry.settings) != (origin.content, self._settings):
            return False
        with suppress(OSError):
            return _content(output) == entry.content
        return False

    def note(self, output: Path, origin: Origin) -> None:
        try:
            entry = _Entry(origin, self._settings, _content(output))
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("a", encoding="ascii") as file:
                fields = {"version": _VERSION, "output": self._key(output), **asdict(entry)}
                file.write(f"\n{json.dumps(fields)}")
        except OSError as error:
            if not self._has_warned:
                log.warning(
                    "a rerun cannot skip what is done: %s: %s", self._file, describe_error(error)
                )
            self._has_warned = True

    def _key(self, output: Path) -> str:
        return os.path.relpath(os.path.realpath(output), self._root)


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:32]


def _content(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _stamp(path: Path) -> str:
    facts = path.stat()
    return f"{facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns}"


def _stamped(settings: Any, key: str = "") -> Any:
    """Add the sizes and times of model files, so that retraining a model counts as a change."""
    if isinstance(settings, dict):
        return {k: _stamped(v, key if key == "models" else k) for k, v in settings.items()}
    if key in ("model", "models", "confusions", "dictionary") and isinstance(settings, str):
        path = Path(settings or os.devnull).expanduser()
        files = [path, *sorted(path.rglob("*"))] if path.is_dir() else [path]
        return [settings, *(_stamp(file) for file in files if file.is_file())]
    return settings
