"""The models that the settings name, beside those that are stored."""

from collections.abc import Iterator
from pathlib import Path

from s2tt._base.models.store import ModelStore
from s2tt._config.registry import installed_plugins
from s2tt._config.schema import Config


def inventory(config: Config, store: ModelStore) -> Iterator[tuple[str, str, str]]:
    """Each model's name, state and use."""
    sizes = {model.name: f"{model.size_bytes / 1e6:.0f} MB" for model in store}
    named = set()
    for registration in installed_plugins():
        plugin = registration.plugin
        options = config.options_of(registration.kind, plugin.name)
        for use in plugin.models(options) if plugin.models else ():
            named.add(use.name)
            absent = "local" if Path(use.name).expanduser().exists() else "no"
            yield use.name, sizes.get(use.name, absent), f"{plugin.name}, {use.purpose}"
    yield from ((name, size, "") for name, size in sizes.items() if name not in named)
