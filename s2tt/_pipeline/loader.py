"""Loads what the settings name: plugins, the glossary and the phonetics."""

from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, overload

from s2tt._base.errors import ConfigurationError, S2ttError, describe_error
from s2tt._config.registry import installed_plugins
from s2tt._config.schema import Config
from s2tt._io.glossary_file import read_glossary
from s2tt._pipeline.phonetics.expansion import Phonetics
from s2tt._values.glossary import Glossary
from s2tt.interfaces import Context, Decoder, Estimator, Recognizer, Segmenter
from s2tt.training import Aligner, LanguageModelKind

_phonetics = cache(Phonetics)


def plugin_context(config: Config) -> Context:
    return Context(
        cache_dir=config.cache_path,
        threads=config.cores,
        device=config.device,
        plugin=partial(load_plugin, config),
        _phonetics=partial(load_phonetics, config),
    )


@overload
def load_plugin(
    config: Config, kind: Literal["recognizer"], name: str | None = None, **changes: Any
) -> Recognizer: ...
@overload
def load_plugin(
    config: Config, kind: Literal["segmenter"], name: str | None = None, **changes: Any
) -> Segmenter: ...
@overload
def load_plugin(
    config: Config, kind: Literal["decoder"], name: str | None = None, **changes: Any
) -> Decoder: ...
@overload
def load_plugin(
    config: Config, kind: Literal["estimator"], name: str | None = None, **changes: Any
) -> Estimator: ...
@overload
def load_plugin(
    config: Config, kind: Literal["aligner"], name: str | None = None, **changes: Any
) -> Aligner: ...
@overload
def load_plugin(
    config: Config, kind: Literal["language_model"], name: str | None = None, **changes: Any
) -> LanguageModelKind: ...
@overload
def load_plugin(config: Config, kind: str, name: str | None = None, **changes: Any) -> object: ...
def load_plugin(config: Config, kind: str, name: str | None = None, **changes: Any) -> object:
    """The plugin `name`, or else the chosen one, with the user's options and any `changes`."""
    plugin = installed_plugins().get(kind, name or getattr(config, kind))
    options = getattr(config, f"{kind}s").get(plugin.name) or plugin.options()
    try:
        return plugin.load(plugin.options(**dict(options) | changes), plugin_context(config))
    except S2ttError:
        raise
    except Exception as error:
        cause = describe_error(error)
        raise ConfigurationError(f"the {kind} {plugin.name} failed to load: {cause}") from error


def load_glossary(config: Config) -> Glossary:
    path = Path(config.glossary).expanduser()
    return read_glossary(path, config.target_language) if config.glossary else Glossary({})


def load_phonetics(config: Config, language: str) -> Phonetics:
    return _phonetics(config.phonetics.confusions, config.phonetics.dictionary, language)
