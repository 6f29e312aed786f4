"""Outputs and references, read and matched line by line."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines, without_blank_end
from s2tt._base.text.words import join_words, split_words
from s2tt._io.result_file import read_segments
from s2tt._lab.evaluation.resegment import cuts_like


def read_references(paths: Sequence[Path]) -> list[list[str]]:
    references = [read_lines(path) for path in paths]
    for path, lines in zip(paths, references, strict=True):
        if not any(map(str.strip, lines)):
            raise InputError(f"{path}: it is empty")
    count = max(len(without_blank_end(lines)) for lines in references)
    return [
        _trim_to_count(path, lines, count, "another reference")
        for path, lines in zip(paths, references, strict=True)
    ]


def read_output(path: Path, reference: list[str], resegment: bool, source_side: bool) -> list[str]:
    """One line for each of the reference. A result file is always resegmented."""
    if ".json" in path.suffixes[-2:]:
        segments = read_segments(path)
        lines = [(s.source if source_side else s.translation).text for s in segments]
    else:
        lines = read_lines(path)
        if not resegment:
            hint = "; if it is cut differently, give --resegment"
            return _trim_to_count(path, lines, len(reference), "the reference", hint)
    words = split_words(" ".join(lines))
    cuts = cuts_like(words, [split_words(line) for line in reference])
    return [join_words(words[first:stop]) for first, stop in pairwise(cuts)]


def _trim_to_count(
    path: Path, lines: list[str], count: int, other: str, hint: str = ""
) -> list[str]:
    filled = len(without_blank_end(lines))
    if not filled <= count <= len(lines):
        raise InputError(f"{path}: it has {filled} lines and {other} has {count}{hint}")
    return lines[:count]
