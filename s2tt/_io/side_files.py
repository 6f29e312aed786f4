"""Files with one line for each sentence of a translation: tags, ratings and probabilities."""

import math
from collections.abc import Sequence
from pathlib import Path

from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.text.files import read_lines, without_blank_end
from s2tt._base.text.words import split_words

LONGEST_LINE = 400
_LONGEST_WORD = 1000
_TAGS = {"OK": True, "BAD": False, "1": True, "0": False}


def read_sentences(path: Path, count: int | None = None) -> list[str]:
    lines = read_lines(path) if count is None else lines_beside(path, count)
    for number, line in enumerate(lines, start=1):
        words = split_words(line) if len(line) > LONGEST_LINE else ()
        if len(words) > LONGEST_LINE or max(map(len, words), default=0) > _LONGEST_WORD:
            raise InputError(
                f"{path}: line {number} is over the limit of {LONGEST_LINE} words, or of "
                f"{_LONGEST_WORD} characters a word: give one sentence a line"
            )
    return lines


def read_translations(source: Path, translation: Path) -> tuple[list[str], list[str]]:
    """Both files' lines, in equal number. Extra blank lines at the end of either are ignored."""
    sources, outputs = read_sentences(source), read_sentences(translation)
    count = min(len(sources), len(outputs))
    if any(len(without_blank_end(lines)) > count for lines in (sources, outputs)):
        raise InputError(f"{source} has {len(sources)} lines and {translation} has {len(outputs)}")
    return sources[:count], outputs[:count]


def lines_beside(path: Path, count: int) -> list[str]:
    lines = read_lines(path)
    if not len(without_blank_end(lines)) <= count <= len(lines):
        raise InputError(f"{path}: it has {len(lines)} lines and the translation has {count}")
    return lines[:count]


def read_tags(path: Path, sizes: Sequence[int]) -> list[tuple[bool, ...]]:
    """The tags of the gaps between words, which WMT's files have, are skipped."""
    rows = []
    for number, (line, size) in enumerate(
        zip(lines_beside(path, len(sizes)), sizes, strict=True), 1
    ):
        tags = line.upper().split()
        tags = tags[1::2] if len(tags) == 2 * size + 1 else tags
        if len(tags) != size or not _TAGS.keys() >= set(tags):
            raise InputError(f"{path}: line {number}: expected {size} tags, each OK or BAD")
        rows.append(tuple(_TAGS[tag] for tag in tags))
    return rows


def read_ratings(path: Path, count: int, scale: tuple[float, float]) -> list[float]:
    """From 0 for the worst end of the `scale` to 1 for the best."""
    worst, best = scale
    if worst == best or not math.isfinite(worst - best):
        raise ConfigurationError("--scale needs two different numbers")
    ratings = []
    for number, line in enumerate(lines_beside(path, count), start=1):
        values = _numbers(line)
        if len(values) != 1 or not min(scale) <= values[0] <= max(scale):
            raise InputError(
                f"{path}: line {number}: expected a number between {worst:g} and {best:g}, "
                f"not {line!r:.30}; --scale gives other ends"
            )
        ratings.append((values[0] - worst) / (best - worst))
    return ratings


def read_probabilities(path: Path, sizes: Sequence[int]) -> list[tuple[float, ...]]:
    """Word probabilities, from their logs. An extra score for the sentence end is skipped."""
    rows = []
    for number, (line, size) in enumerate(
        zip(lines_beside(path, len(sizes)), sizes, strict=True), 1
    ):
        logs = _numbers(line)
        if len(logs) - size not in (0, 1) or not all(value <= 0 for value in logs):
            raise InputError(f"{path}: line {number}: expected {size} logarithms, none above 0")
        rows.append(tuple(map(math.exp, logs[:size])))
    return rows


def _numbers(line: str) -> list[float]:
    try:
        return [float(field.replace(",", ".")) for field in line.split()]
    except ValueError:
        return [math.nan]
