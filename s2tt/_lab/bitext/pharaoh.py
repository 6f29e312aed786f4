"""Word links as text: `0-0 1-2`, source first, counted from 0. `1p2` or `1?2` is only possible."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines
from s2tt.training import Bitext

Links = dict[tuple[int, int], bool]
"""For each link, whether it is sure."""


def link_lines(bitext: Bitext, links: NDArray[np.uint8]) -> Iterator[str]:
    starts = bitext.cell_starts.tolist()
    for n, width in enumerate(bitext.target.lengths.tolist()):
        cells = np.flatnonzero(links[starts[n] : starts[n + 1]]).tolist()
        yield " ".join(f"{cell // width}-{cell % width}" for cell in cells)


def parse_links(line: str) -> Links:
    links: Links = {}
    for text in line.split():
        if not (match := re.fullmatch(r"(\d{1,9})([-p?])(\d{1,9})", text)):
            raise ValueError(f"{text!r:.30} is not a link such as 0-1")
        links[int(match[1]), int(match[3])] = match[2] == "-"
    return links


def read_links(path: Path, bitext: Bitext) -> list[Links]:
    """The links of the first pairs of `bitext`."""
    sentences, heights, widths = [], bitext.source.lengths, bitext.target.lengths
    for n, line in enumerate(read_lines(path)):
        try:
            links = parse_links(line)
            if links and n >= len(bitext):
                raise ValueError(f"the text has only {len(bitext)} lines")
            for i, j in links:
                if heights[n] and not (i < heights[n] and j < widths[n]):
                    raise ValueError(f"the link {i}-{j} lies outside its sentences; count from 0")
        except ValueError as error:
            raise InputError(f"{path}: line {n + 1}: {error}") from error
        sentences.append(links if links and heights[n] else {})
    return sentences
