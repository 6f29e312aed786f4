"""The folder of models that are ready to run."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from filelock import FileLock

from s2tt._base.errors import ConfigurationError, describe_error

_MANIFEST = "s2tt-model.json"
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class StoredModel:
    name: str
    folder: Path
    revision: str = ""
    """The hub's commit, where it is known."""

    @property
    def size_bytes(self) -> int:
        return sum(file.stat().st_size for file in _files_in(self.folder))


class ModelStore:
    """The cache of models that are ready to run.

    A model is built in a temporary folder, under a lock, and then renamed, so it is never partial.
    """

    def __init__(self, cache_dir: Path) -> None:
        self.root = cache_dir / "models"

    def __iter__(self) -> Iterator[StoredModel]:
        for manifest in sorted(self.root.glob(f"[!.]*/{_MANIFEST}")):
            if model := _read(manifest.parent):
                yield model

    def get(self, name: str) -> StoredModel | None:
        return _read(self.root / _folder_name(name))

    def obtain(self, name: str, build: Callable[[Path], None]) -> Path:
        """The model's folder. Unless it is stored, `build` first fills an empty one."""
        folder = self.root / _folder_name(name)
        if _read(folder):
            return folder
        draft = folder.with_name(f".{folder.name}.partial")
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            with FileLock(folder.with_name(f".{folder.name}.lock")):
                if not _read(folder):
                    _build(name, build, draft, folder)
        except OSError as error:
            raise ConfigurationError(
                f"cannot store the model {name} in {self.root}: {describe_error(error)}"
            ) from error
        return folder


def _build(name: str, build: Callable[[Path], None], draft: Path, folder: Path) -> None:
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    try:
        build(draft)
        sizes = {f.relative_to(draft).as_posix(): f.stat().st_size for f in _files_in(draft)}
        manifest = {"version": _FORMAT_VERSION, "name": name, "files": sizes}
        (draft / _MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        shutil.rmtree(folder, ignore_errors=True)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _read(folder: Path) -> StoredModel | None:
    """The model in `folder`, unless one of its files has gone or was cut short."""
    try:
        manifest = json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))
        sizes = manifest["files"].items()
        whole = all((folder / file).stat().st_size == size for file, size in sizes)
        usable = whole and manifest["version"] == _FORMAT_VERSION
        return StoredModel(manifest["name"], folder) if usable else None
    except (OSError, ValueError, KeyError):
        return None


def _folder_name(name: str) -> str:
    path = Path(name)
    if not path.is_absolute():
        return quote(name.replace("/", "--"), safe="")
    # The name hashes the files' sizes and times, so a local model is rebuilt when they change.
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    state = [(str(f), f.stat().st_size, f.stat().st_mtime_ns) for f in files if f.is_file()]
    return f"local-{hashlib.sha256(repr(state).encode()).hexdigest()[:16]}"


def _files_in(folder: Path) -> Iterator[Path]:
    return (path for path in folder.rglob("*") if path.is_file())
