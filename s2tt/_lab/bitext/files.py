"""Two files that translate each other line by line."""

import logging
from pathlib import Path

import numpy as np

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines, without_blank_end
from s2tt._values.corpus import Bitext

log = logging.getLogger(__name__)

LONGEST_SENTENCE = 100


def read_sides(source: Path, target: Path) -> tuple[list[str], list[str]]:
    sides = read_lines(source), read_lines(target)
    for path, lines in zip((source, target), sides, strict=True):
        if not any(map(str.strip, lines)):
            raise InputError(f"{path}: it is empty")
    count = min(map(len, sides))
    if any(len(without_blank_end(lines)) > count for lines in sides):
        raise InputError(
            f"{source} has {len(sides[0])} lines and {target} has {len(sides[1])}: "
            "each line must translate the line of the same number"
        )
    return sides[0][:count], sides[1][:count]


def keep_alignable(bitext: Bitext, name: Path) -> Bitext:
    """Without the pairs that have an empty or overlong side."""
    lengths = np.array([bitext.source.lengths, bitext.target.lengths])
    is_unwanted = (lengths.min(axis=0) == 0) | (lengths.max(axis=0) > LONGEST_SENTENCE)
    rule = f"1 to {LONGEST_SENTENCE} words on each side"
    if is_unwanted.all():
        raise InputError(f"{name}: no pair of lines has {rule}")
    if skipped := int((is_unwanted & (lengths.max(axis=0) > 0)).sum()):
        log.info("Skipping %d of %d pairs, which do not have %s", skipped, len(bitext), rule)
    return Bitext(bitext.source.emptied(is_unwanted), bitext.target.emptied(is_unwanted))
