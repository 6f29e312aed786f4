"""Where a mining job keeps its rounds. The folder is named after the inputs and the settings."""

import hashlib
import json
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from s2tt._config.schema import Config


def checkpoint_folder(
    config: Config, miner: str, inputs: tuple[object, ...], flags: Mapping[str, Any]
) -> Path:
    """Only settings that differ from their defaults count, so the name outlasts an upgrade."""
    root = config.cache_path / "mining"
    first = root / _digest(_as_first_named(config, miner, inputs, flags))
    return (
        first
        if first.is_dir()
        else root / _digest(repr((miner, inputs, _changed([flags, config]))))
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _changed(value: Any) -> Any:
    if isinstance(value, BaseModel):
        defaults = type(value)()
        value = {name: own for name, own in value if own != getattr(defaults, name)}
    if isinstance(value, Mapping):
        return {key: kept for key, own in sorted(value.items()) if (kept := _changed(own)) != {}}
    return list(map(_changed, value)) if isinstance(value, list | tuple) else value


def _as_first_named(
    config: Config, miner: str, inputs: tuple[object, ...], flags: Mapping[str, Any]
) -> str:
    """Release f86a363 hashed the repr of all its settings, which settings-0.1.0.json lists."""
    released = json.loads((files(__package__) / "settings-0.1.0.json").read_bytes())

    def shown(value: Any) -> str:
        if isinstance(value, tuple):
            return f"({', '.join(map(shown, value))})"
        return _released_repr(released, value) if isinstance(value, Config) else repr(value)

    helps = ", ".join(f"{name}={shown(value)}" for name, value in flags.items())
    facts = ", ".join([*map(repr, inputs), f"Helps({helps})", shown(config)])
    return f"('0.1.0', {miner!r}, ({facts}))"


def _released_repr(released: Any, value: Any) -> str:
    """`released` holds each default's repr. A table of settings has its class under ""."""
    if isinstance(released, str):
        return repr(value)
    if "" not in released:
        entries = (
            f"{key!r}: {_released_repr(own, value.get(key))}" for key, own in released.items()
        )
        return f"{{{', '.join(entries)}}}"
    given = value.model_fields_set if value else ()
    fields = []
    for name, own in list(released.items())[1:]:
        is_default = isinstance(own, str) and name not in given
        fields.append(f"{name}={own if is_default else _released_repr(own, getattr(value, name))}")
    return f"{released['']}({', '.join(fields)})"
