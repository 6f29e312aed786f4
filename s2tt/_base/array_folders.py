"""Folders of arrays and word lists: no pickles, written atomically, and memory-mapped."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from s2tt._base.atomic import move_into_place
from s2tt._base.errors import ConfigurationError, describe_error

_MANIFEST = "manifest.json"
_VERSION = 1


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A path at which to make a file or folder, which gets its real name once it is complete."""
    draft = path.with_name(f".partial-{path.name}")
    _remove(draft)
    try:
        yield draft
        move_into_place(draft, path)
    finally:
        _remove(draft)


def save_folder(folder: Path, kind: str, arrays: Mapping[str, NDArray[Any]], **facts: Any) -> None:
    with atomic_path(folder) as draft:
        draft.mkdir()
        for name, values in arrays.items():
            np.save(draft / f"{name}.npy", values, allow_pickle=False)
        manifest = {"format": kind, "version": _VERSION, "arrays": list(arrays), **facts}
        (draft / _MANIFEST).write_text(json.dumps(manifest), "utf-8")


def open_folder(folder: Path, kind: str) -> dict[str, Any]:
    """The manifest's fields and the arrays, by name."""
    content = read_manifest(folder / _MANIFEST, kind)
    with reading(folder):
        for name in content["arrays"]:
            # Copy-on-write, so that compiled code sees the same type as for arrays in memory.
            mapped = np.load(folder / f"{Path(name).name}.npy", mmap_mode="c", allow_pickle=False)
            content[name] = np.asarray(mapped)
    return content


def read_manifest(path: Path, kind: str) -> dict[str, Any]:
    if not path.is_file():
        raise ConfigurationError(f"{path.parent}: not a {kind}, as it has no {path.name}")
    with reading(path):
        content: dict[str, Any] = json.loads(path.read_bytes())
        if content["format"] != kind:
            raise ConfigurationError(f"{path}: expected a {kind}, not a {content['format']}")
        if content["version"] != _VERSION:
            raise ConfigurationError(f"{path}: this s2tt reads version 1, not {content['version']}")
    return content


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError, EOFError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else describe_error(error)
        raise ConfigurationError(f"{path}: damaged or incomplete ({cause:.100})") from error


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)
