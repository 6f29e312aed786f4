"""From the name a user gives to a CTranslate2 folder."""

import logging
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from s2tt import ConfigurationError, S2ttError
from s2tt.toolkit import ModelStore, describe_error, download_checkpoint, showing_progress
from s2tt_plugins._ct2.alignment_heads import with_usable_heads
from s2tt_plugins._ct2.checkpoint import Checkpoint

log = logging.getLogger(__name__)

Converters = Mapping[str, Callable[[Checkpoint], Any]]
"""A spec builder for each `model_type` that a plugin can run."""

_CTRANSLATE2_FILES = ("model.bin", "config.json", "*vocabulary.*")
_TOKENIZER_FILES = ("tokenizer.json", "*.spm", "*.model")


def model_folder(name: str, converters: Converters, store: ModelStore) -> Path:
    """Resolve a CTranslate2 folder, a checkpoint folder or a hub name, converting only once.

    A hub name may end in `@REVISION`. A failed download is a `ModelUnavailableError`.
    """
    return with_usable_heads(_resolve(name, converters, store), store)


def _resolve(name: str, converters: Converters, store: ModelStore) -> Path:
    path = Path(name).expanduser()
    if (path / "model.bin").is_file():
        return path
    if path.is_dir():
        return store.obtain(str(path.resolve()), partial(_convert, name, converters, path))
    if path.exists():
        raise ConfigurationError(f"{name}: expected the folder of a model, not a file")
    is_nested = name.partition("@")[0].count("/") > 1 or "\\" in name
    if path.is_absolute() or name.startswith(".") or is_nested:
        raise ConfigurationError(f"{name}: no such model folder")

    def fetch(destination: Path) -> str:
        source = download_checkpoint(name)
        _convert(name, converters, source, destination)
        return source.name

    return store.obtain(name, fetch)


@contextmanager
def reading_model(name: str) -> Iterator[None]:
    """Report whatever a damaged model makes the libraries raise as a fault of that model."""
    try:
        yield
    except S2ttError:
        raise
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else describe_error(error)
        if isinstance(error, FileNotFoundError) and error.filename:
            cause = f"{Path(error.filename).name} is missing"
        raise ConfigurationError(f"cannot load the model {name}: {cause}") from error


def _convert(name: str, converters: Converters, source: Path, destination: Path) -> None:
    if (source / "model.bin").is_file():
        with showing_progress(f"Storing {name}"):
            _copy((*_CTRANSLATE2_FILES, *_TOKENIZER_FILES), source, destination)
        return
    if not any(source.glob("*.safetensors")):
        raise ConfigurationError(f"{name}: found neither model.bin nor safetensors weights")
    with reading_model(name):
        checkpoint = Checkpoint(source)
        kind = checkpoint.config.get("model_type", "unknown")
        if kind not in converters:
            raise ConfigurationError(
                f"{name} is a model of type {kind}; expected {' or '.join(converters)}"
            )
    log.info("Converting %s for this machine (first use only)", name)
    with showing_progress(f"Converting {name}", checkpoint.size_bytes) as checkpoint.on_read:
        with reading_model(name):
            spec = converters[kind](checkpoint)
            spec.validate()
            spec.optimize()
        spec.save(str(destination))
    _copy(_TOKENIZER_FILES, source, destination)


def _copy(patterns: Iterable[str], source: Path, destination: Path) -> None:
    for pattern in patterns:
        for file in source.glob(pattern):
            shutil.copyfile(file, destination / file.name)
