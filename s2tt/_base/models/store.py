"""The folder of models that are ready to run."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from s2tt._base.atomic import move_into_place
from s2tt._base.errors import ConfigurationError, describe_error
from s2tt._base.models.checkpoint_files import is_complete
from s2tt._base.models.hub_cache import is_commit, names_commit, only_commit_before, split_revision
from s2tt._base.models.locks import exclusive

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
        """`NAME@COMMIT` also finds the model stored as `NAME`, if it is of that commit."""
        if model := _read(self.root / _folder_name(name)):
            return model
        repository, revision = split_revision(name)
        model = _read(self.root / _folder_name(repository)) if revision else None
        return model if model and names_commit(revision, model.revision) else None

    def obtain(self, name: str, build: Callable[[Path], str | None]) -> Path:
        """The model's folder. Unless it is stored, `build` first fills an empty one.

        `build` may return the hub's commit that it took the model from.
        """
        if model := self.get(name):
            return model.folder
        folder = self.root / _folder_name(name)
        draft = folder.with_name(f".{folder.name}.partial")
        try:
            with exclusive(folder.with_name(f".{folder.name}.lock"), name):
                if not _read(folder):
                    _build(name, build, draft, folder)
        except OSError as error:
            raise ConfigurationError(
                f"cannot store the model {name} in {self.root}: {describe_error(error)}"
            ) from error
        return folder


def _build(name: str, build: Callable[[Path], str | None], draft: Path, folder: Path) -> None:
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    try:
        commit = build(draft)
        sizes = {f.relative_to(draft).as_posix(): f.stat().st_size for f in _files_in(draft)}
        revision = commit if is_commit(commit) else ""
        manifest = {"version": _FORMAT_VERSION, "name": name, "revision": revision, "files": sizes}
        (draft / _MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        shutil.rmtree(folder, ignore_errors=True)
        move_into_place(draft, folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _read(folder: Path) -> StoredModel | None:
    """The model in `folder`, unless one of its files has gone or was cut short."""
    try:
        manifest = json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))
        sizes = manifest["files"].items()
        whole = all((folder / file).stat().st_size == size for file, size in sizes)
        if not whole or manifest["version"] != _FORMAT_VERSION:
            return None
        if "revision" in manifest:
            return StoredModel(manifest["name"], folder, manifest["revision"])
        return _without_revision(manifest["name"], folder, list(manifest["files"]))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _without_revision(name: str, folder: Path, files: list[str]) -> StoredModel | None:
    """Releases that recorded no revision could also store half of a CTranslate2 repository."""
    if Path(name).is_absolute() or not {"model.bin", "config.json"} <= set(files):
        return StoredModel(name, folder)
    if not is_complete(files):
        return None
    return StoredModel(name, folder, only_commit_before(name, (folder / _MANIFEST).stat().st_mtime))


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
