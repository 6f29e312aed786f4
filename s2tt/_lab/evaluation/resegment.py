"""Cutting a running text into the lines of its reference."""

from collections.abc import Sequence
from itertools import accumulate

from rapidfuzz.distance import Levenshtein

from s2tt._base.text.words import word_key


def cuts_like(words: Sequence[str], reference_lines: Sequence[Sequence[str]]) -> list[int]:
    """Where each line starts in `words`, then their count, for the least edit distance."""
    reference = [word_key(word) for line in reference_lines for word in line]
    place = [0] * len(reference) + [len(words)]
    for step in Levenshtein.opcodes(reference, [word_key(word) for word in words]):
        for offset in range(step.src_end - step.src_start):
            place[step.src_start + offset] = min(step.dest_start + offset, step.dest_end)
    starts = list(accumulate(map(len, reference_lines)))[:-1]
    return [0, *(place[start] for start in starts), len(words)]
