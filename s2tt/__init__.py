"""Offline speech translation with a score on every word.

The public interface is what `__all__` lists here and in each module whose name has no leading
underscore. Everything else may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from s2tt._base.telemetry import disable_telemetry as _disable_telemetry
from s2tt._base.version import __version__ as __version__

if TYPE_CHECKING:
    from s2tt._apps.api import Translator, read_result, translate
    from s2tt._base.errors import ConfigurationError, InputError, S2ttError
    from s2tt._values.gap import Gap
    from s2tt._values.lattice import Edge, Lattice
    from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Hypothesis, Slot
    from s2tt._values.segment import Doubt, ScoredWord, Segment, SourceWord, Transcript, Translation
    from s2tt.hookspecs import hookimpl

_disable_telemetry()

__all__ = [
    "EPSILON",
    "Arc",
    "ConfigurationError",
    "ConfusionNetwork",
    "Doubt",
    "Edge",
    "Gap",
    "Hypothesis",
    "InputError",
    "Lattice",
    "S2ttError",
    "ScoredWord",
    "Segment",
    "Slot",
    "SourceWord",
    "Transcript",
    "Translation",
    "Translator",
    "hookimpl",
    "read_result",
    "translate",
]

# Searched lightest first and only on demand, which keeps `s2tt --help` quick.
_HOMES = (
    "_base.errors",
    "_values.gap",
    "_values.network",
    "_values.lattice",
    "_values.segment",
    "hookspecs",
    "_apps.api",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            module = _import_module(f"s2tt.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 's2tt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
