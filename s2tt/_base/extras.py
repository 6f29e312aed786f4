"""Checks that an optional extra is installed."""

from importlib.util import find_spec

from s2tt._base.errors import ConfigurationError


def require(extra: str, module: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise ConfigurationError(
            f"{purpose} needs more packages: run `pip install '.[{extra}]'` in the folder of s2tt"
        )
