"""Argos Translate packages: a zip, or its folder, of a CTranslate2 model and a tokenizer."""

import json
import zipfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from s2tt import ConfigurationError
from s2tt.toolkit import ModelStore, extract_zip, language_code
from s2tt_plugins._ct2.models import reading_model

_LARGEST_PACKAGE = 8 * 10**9
_METADATA = "metadata.json"
_OWN_CODES = {"zt": "zh-Hant", "pb": "pt-BR"}


@dataclass(frozen=True)
class ArgosPackage:
    folder: Path
    source_language: str
    target_language: str
    target_prefix: str


def open_package(name: str, store: ModelStore) -> ArgosPackage | None:
    """The package at the path `name`, or None if that is something else."""
    path = Path(name).expanduser()
    with reading_model(name):
        if path.is_file() and path.suffix.lower() in (".argosmodel", ".zip"):
            path = store.obtain(str(path.resolve()), partial(_unpack, path))
        if not ((path / _METADATA).is_file() and (path / "model").is_dir()):
            return None
        metadata = json.loads((path / _METADATA).read_bytes())
        codes = (metadata["from_code"], metadata["to_code"])
        source, target = (language_code(_OWN_CODES.get(code, code)) for code in codes)
        return ArgosPackage(path, source, target, metadata.get("target_prefix", ""))


def _unpack(archive: Path, destination: Path) -> None:
    """Take only the files that s2tt reads. The sentence splitter's pickles stay behind."""
    with zipfile.ZipFile(archive) as package:
        names = set(map(PurePosixPath, package.namelist()))
        roots = sorted(name.parent for name in names if name.name == _METADATA)
        root = next((r for r in roots if r / "model" / "model.bin" in names), None)
        if root is None:
            raise ConfigurationError(f"{archive}: not an Argos package")

        def place_of(name: PurePosixPath) -> PurePosixPath | None:
            return name.relative_to(root) if name.parent in (root, root / "model") else None

        extract_zip(package, destination, place_of, _LARGEST_PACKAGE)
