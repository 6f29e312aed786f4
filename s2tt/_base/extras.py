"""Checks that an optional extra or package is installed."""

import sys
from importlib.util import find_spec

from s2tt._base.errors import ConfigurationError


def require(extra: str, module: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise ConfigurationError(
            f"{purpose} needs more packages: run `pip install '.[{extra}]'` in the folder of s2tt"
        )


def require_package(package: str, purpose: str, note: str = "") -> None:
    """For a package that is installed with s2tt only where it has a wheel."""
    if find_spec(package) is None:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        raise ConfigurationError(
            f"{purpose} needs the package {package}, which is not installed: "
            f"run `{python} -m pip install {package}`{f' ({note})' if note else ''}"
        )
