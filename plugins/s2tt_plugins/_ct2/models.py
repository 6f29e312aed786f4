"""From the name a user gives to a CTranslate2 folder."""

import logging
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from s2tt import ConfigurationError, S2ttError
from s2tt.toolkit import ModelStore, describe_error, download_checkpoint
from s2tt_plugins._ct2.checkpoint import Checkpoint

log = logging.getLogger(__name__)

Converters = Mapping[str, Callable[[Checkpoint], Any]]
"""A spec builder for each `model_type` that a plugin can run."""

_TOKENIZER_FILES = ("tokenizer.json", "*.spm", "*.model")


def model_folder(name: str, converters: Converters, store: ModelStore) -> Path:
    """Resolve a CTranslate2 folder, a checkpoint folder or a hub name, converting only once."""
    path = Path(name).expanduser()
    if (path / "model.bin").is_file():
        return path
    if path.is_dir():
        return store.obtain(str(path.resolve()), partial(_convert, name, converters, path))
    if path.exists():
        raise ConfigurationError(f"{name}: expected the folder of a model, not a file")
    if path.is_absolute() or name.startswith(".") or name.count("/") > 1:
        raise ConfigurationError(f"{name}: no such model folder")

    def fetch(destination: Path) -> None:
        _convert(name, converters, download_checkpoint(name), destination)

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
        shutil.copytree(source, destination, dirs_exist_ok=True)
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
        spec = converters[kind](checkpoint)
        spec.validate()
        spec.optimize()
    spec.save(str(destination))
    for pattern in _TOKENIZER_FILES:
        for file in source.glob(pattern):
            shutil.copyfile(file, destination / file.name)
