"""Aligned columns that are never wrapped or cut, so that they can be piped."""

from collections.abc import Sequence

from s2tt._base.text.words import printable


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(printable("  ".join(map(str.ljust, row, widths))).rstrip())
