"""The installed plugins, found through the `s2tt` entry point."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import pluggy

from s2tt import hookspecs
from s2tt._base.errors import ConfigurationError, describe_error, suggest_name
from s2tt.interfaces import Plugin

log = logging.getLogger(__name__)

CHOSEN_KINDS = ("recognizer", "segmenter", "decoder", "estimator", "aligner", "language_model")
"""The kinds of which a setting names one."""

KINDS = (*CHOSEN_KINDS, "feature", "miner")


@dataclass(frozen=True)
class Registration:
    kind: str
    plugin: Plugin[Any]
    package: str


class Registry:
    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("s2tt")
        self._manager.add_hookspecs(hookspecs)
        self._registrations: dict[tuple[str, str], Registration] = {}
        self.has_failures = False

    def __iter__(self) -> Iterator[Registration]:
        return (r for kind in KINDS for r in self._registrations.values() if r.kind == kind)

    def add(self, module: object, package: str) -> None:
        """Register everything that `module` offers, or nothing if one of its hooks fails."""
        self._manager.register(module)
        offered = [
            Registration(kind, plugin, package)
            for kind in KINDS
            for implementation in getattr(self._manager.hook, f"s2tt_{kind}s").get_hookimpls()
            if implementation.plugin is module
            for plugin in implementation.function()
        ]
        if not all(isinstance(registration.plugin, Plugin) for registration in offered):
            raise TypeError("a hook must return s2tt.interfaces.Plugin objects")
        for new in offered:
            first = self._registrations.setdefault((new.kind, new.plugin.name), new)
            if first is not new:
                message = "the %s %s of %s is ignored: %s has one of that name"
                log.warning(message, new.kind, new.plugin.name, package, first.package)

    def add_entry_point(self, entry_point: EntryPoint) -> None:
        package = _package_of(entry_point)
        try:
            self.add(entry_point.load(), package)
        except (Exception, SystemExit) as error:
            self.has_failures = True
            message = "the plugin %s of %s failed to load: %s"
            log.warning(message, entry_point.name, package, describe_error(error))

    def names(self, kind: str) -> list[str]:
        return [name for other, name in self._registrations if other == kind]

    def get(self, kind: str, name: str) -> Plugin[Any]:
        if (kind, name) not in self._registrations:
            hint = suggest_name(name, self.names(kind))
            raise ConfigurationError(f"unknown {kind} {name!r}: {hint}")
        return self._registrations[kind, name].plugin


@cache
def installed_plugins() -> Registry:
    registry = Registry()
    # Built-ins go first, so that no package can take over one of their names.
    for entry_point in sorted(
        entry_points(group="s2tt"), key=lambda e: (not _package_of(e).startswith("s2tt "), e.name)
    ):
        registry.add_entry_point(entry_point)
    return registry


def _package_of(entry_point: EntryPoint) -> str:
    package = entry_point.dist
    return f"{package.name} {package.version}" if package else entry_point.module
