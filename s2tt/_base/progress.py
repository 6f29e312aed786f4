"""A progress bar on standard error, if that is a terminal."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")


def steps(
    items: Iterable[_Item], title: str, total: int | None = None, beside_results: bool = False
) -> Iterable[_Item]:
    """`items`, counted on a bar. With `beside_results`, there is none if stdout is a terminal."""
    if beside_results and sys.stdout.isatty():
        return items
    return tqdm(items, title, total, leave=False, file=sys.stderr, disable=None, delay=0.5)
