"""Flags beat `S2TT_*` variables, which beat config.toml. An error names where a value came from."""

import logging
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from s2tt._base.errors import ConfigurationError, InputError, suggest_name
from s2tt._base.text.files import read_text
from s2tt._config.finding import LARGEST_FILE, usual_file
from s2tt._config.presets import FORMER_DEFAULTS, PRESETS
from s2tt._config.registry import CHOSEN_KINDS, KINDS, Registry, installed_plugins
from s2tt._config.schema import Config

log = logging.getLogger(__name__)

_PREFIX = "S2TT_"
_FILE_VARIABLE = "S2TT_CONFIG"
_SERVER_FLAGS = ("host", "port", "token", "store")
_Key = tuple[str, ...]
_Model = TypeVar("_Model", bound=BaseModel)


@dataclass(frozen=True)
class Setting:
    key: _Key
    value: Any
    origin: str


def load_config(
    file: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Config:
    """The settings in force. `overrides` has dotted keys, and its None values are skipped.

    The keys `recognizer_model`, `model` and `estimator_model` stand for the `model` of the chosen
    recogniser, decoder and estimator.
    """
    registry = installed_plugins()
    given = {key: value for key, value in (overrides or {}).items() if value is not None}
    models = {
        "recognizer": given.pop("recognizer_model", None),
        "decoder": given.pop("model", None),
        "estimator": given.pop("estimator_model", None),
    }
    settings = [*_from_file(file), *_from_environment()]
    for key, value in given.items():
        settings += _flatten(tuple(key.split(".")), value, "")

    settings += _implied_by_model(models["decoder"], settings, registry)
    config = _validate(Config, (), settings)
    for kind in CHOSEN_KINDS:
        chosen = registry.get(kind, getattr(config, kind)).name
        if models.get(kind) is not None:
            settings.append(Setting((f"{kind}s", chosen, "model"), str(models[kind]), ""))
    settings += _implied_by_preset(config.preset, settings, registry)
    tables = {f"{kind}s": _plugin_options(kind, registry, settings) for kind in KINDS}
    config = config.model_copy(update=tables)
    return config.model_copy(update=_languages_of_model(config, settings))


def trained_pair(config: Config) -> tuple[str, str] | None:
    """The only languages that the decoder's model serves, if it says so."""
    languages = installed_plugins().get("decoder", config.decoder).languages
    return languages(config.options_of("decoder", config.decoder)) if languages else None


def _is_set_for_this_run(key: str, settings: list[Setting]) -> bool:
    """Whether a flag or variable sets `key`. These override what a model implies; files do not."""
    return any(s.key == (key,) and s.origin in ("", _PREFIX + key.upper()) for s in settings)


def _implied_by_model(model: Any, settings: list[Setting], registry: Registry) -> list[Setting]:
    """Select the decoder whose plugin can read this trained model."""
    if model is None or _is_set_for_this_run("decoder", settings):
        return []
    for name in registry.names("decoder"):
        plugin = registry.get("decoder", name)
        if plugin.languages and plugin.languages(
            plugin.options().model_copy(update={"model": str(model)})
        ):
            return [Setting(("decoder",), name, "")]
    return []


def _implied_by_preset(preset: str, settings: list[Setting], registry: Registry) -> list[Setting]:
    """A preset changes defaults only. A value in a file that equals the default counts as unset."""
    implied = []
    for name, value in PRESETS[preset].items():
        table, plugin, option = key = tuple(name.split("."))
        default = getattr(registry.get(table.removesuffix("s"), plugin).options(), option)
        given = (setting for setting in settings if setting.key == key)
        if all(
            s.value in (default, FORMER_DEFAULTS.get(name))
            and s.origin
            and not s.origin.startswith(_PREFIX)
            for s in given
        ):
            implied.append(Setting(key, value, ""))
    return implied


def _languages_of_model(config: Config, settings: list[Setting]) -> dict[str, str]:
    pair = trained_pair(config)
    fields = zip(("from", "to"), ("source_language", "target_language"), pair or (), strict=False)
    return {field: code for key, field, code in fields if not _is_set_for_this_run(key, settings)}


def _from_file(file: str | os.PathLike[str] | None) -> Iterator[Setting]:
    file = file or os.environ.get(_FILE_VARIABLE) or usual_file()
    if file is None:
        return
    try:
        content = tomllib.loads(read_text(Path(file), LARGEST_FILE))
    except InputError as error:
        raise ConfigurationError(str(error)) from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ConfigurationError(f"{file}: not valid TOML: {error}") from error
    if content.get("version", 1) != 1:
        raise ConfigurationError(f"{file}: this s2tt reads version 1, not {content['version']!r}")
    for key, value in content.items():
        # A file copied from the first release has 0.3, which suited that release's scores.
        settings = _flatten((key,), value, os.fspath(file))
        yield from (s for s in settings if (s.key, s.value) != (("output", "doubt_threshold"), 0.3))


def _from_environment() -> Iterator[Setting]:
    known = _fields(Config)
    for name, value in sorted(os.environ.items()):
        if name.startswith(_PREFIX) and name != _FILE_VARIABLE and value:
            key = tuple(name.removeprefix(_PREFIX).lower().split("__"))
            if key[0] in _SERVER_FLAGS:
                key = ("server", *key)
            if get_close_matches(key[0], known, cutoff=0.75):
                yield Setting(key, value, name)
            else:
                log.warning("%s is not a setting of s2tt, and is ignored", name)


def _flatten(key: _Key, value: Any, origin: str) -> Iterator[Setting]:
    if isinstance(value, Mapping) and value:
        for name, inner in value.items():
            yield from _flatten((*key, name), inner, origin)
    else:
        yield Setting(key, value, origin)


def _plugin_options(kind: str, registry: Registry, settings: list[Setting]) -> dict[str, Any]:
    table, names = f"{kind}s", registry.names(kind)
    for setting in settings:
        name = setting.key[1] if setting.key[0] == table and len(setting.key) > 1 else None
        # The table of a plugin that failed to load must not stop the others.
        if name and name not in names and not registry.has_failures:
            raise _error(setting.origin, f"unknown {kind} {name!r}: {suggest_name(name, names)}")
    return {n: _validate(registry.get(kind, n).options, (table, n), settings) for n in names}


def _validate(model: type[_Model], prefix: _Key, settings: list[Setting]) -> _Model:
    root: dict[str, Any] = {}
    for setting in settings:
        if setting.key[: len(prefix)] == prefix:
            _assign(root, ("", *setting.key[len(prefix) :]), setting.value)
    try:
        return model.model_validate(root.get("", {}))
    except ValidationError as error:
        problem = error.errors()[0]
    location = tuple(str(part) for part in problem["loc"] if part != "[key]")
    key = prefix + location
    related = (s for s in reversed(settings) if s.key[: len(key)] == key[: len(s.key)])
    origin, name = next((setting.origin for setting in related), ""), ".".join(key)
    if problem["type"] == "extra_forbidden":
        for part in location[:-1]:
            model = _fields(model).get(part, model)
        raise _error(origin, f"unknown setting {name}: {suggest_name(key[-1], _fields(model))}")
    if problem["type"] == "value_error":
        raise _error(origin, f"{name}: {problem['msg'].removeprefix('Value error, ')}")
    if problem["type"] in ("model_type", "dict_type"):
        raise _error(origin, f"{name} should be a table of settings")
    if key[-1] == "token":
        raise _error(origin, f"{name} should be text in quotes")
    rule = problem["msg"].removeprefix("Input ")
    raise _error(origin, f"{name} {rule[0].lower()}{rule[1:]}, not {problem['input']!r:.60}")


def _assign(table: dict[str, Any], key: _Key, value: Any) -> None:
    for part in key[:-1]:
        if not isinstance(table.get(part), dict):
            table[part] = {}
        table = table[part]
    if value == {}:
        table.setdefault(key[-1], {})
    else:
        table[key[-1]] = value


def _fields(model: type[BaseModel]) -> dict[str, Any]:
    fields = getattr(model, "model_fields", {})
    return {field.alias or name: field.annotation for name, field in fields.items()}


def _error(origin: str, message: str) -> ConfigurationError:
    return ConfigurationError(f"{origin}: {message}" if origin else message)
