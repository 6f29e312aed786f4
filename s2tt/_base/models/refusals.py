"""The models that could not be downloaded, so that later runs do not wait for them again.

The record is a cache: to lose it costs one more try.
"""

import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from s2tt._base.atomic import atomic_write
from s2tt._base.models.errors import ModelUnavailableError

_VERSION = 1
_DAY_S = 24 * 3600
_LASTING_DAYS, _PASSING_DAYS = 30, 1


class Refusals:
    def __init__(self, cache_dir: Path) -> None:
        self._file = cache_dir / "refused-models.json"

    def cause(self, name: str) -> str | None:
        """Why the model could not be had, if that was recent."""
        with suppress(KeyError, TypeError):
            entry = self._read()[_key(name)]
            if time.time() < entry["until"]:
                return str(entry["cause"])
        return None

    def note(self, name: str, error: ModelUnavailableError) -> None:
        days = _LASTING_DAYS if error.is_lasting else _PASSING_DAYS
        entry = {"until": time.time() + days * _DAY_S, "cause": error.cause}
        self._write(self._read() | {_key(name): entry})

    def forget(self, name: str) -> None:
        entries = self._read()
        if entries.pop(_key(name), None):
            self._write(entries)

    def clear(self) -> None:
        with suppress(OSError):
            self._file.unlink()

    def _read(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads(self._file.read_bytes())
            if content["version"] == _VERSION:
                return dict(content["models"])
        return {}

    def _write(self, entries: dict[str, Any]) -> None:
        with suppress(OSError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(self._file) as file:
                json.dump({"version": _VERSION, "models": entries}, file, indent=1)


def _key(name: str) -> str:
    """What one mirror refuses, another may have."""
    return f"{os.environ.get('HF_ENDPOINT', '').rpartition('@')[2]} {name}".strip()
