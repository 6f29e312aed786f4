"""Aligned columns that survive a pipe: nothing is wrapped or cut."""

from collections.abc import Sequence

from s2tt._base.text.words import printable


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(printable("  ".join(map(str.ljust, row, widths))).rstrip())
