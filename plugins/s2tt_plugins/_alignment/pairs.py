"""The word pairs that co-occur in a bitext, numbered so that EM needs only array lookups."""

from typing import NamedTuple

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt.training import Bitext


class Pairs(NamedTuple):
    """`cells` holds the number of each cell's pair. `sources` and `targets` are its words."""

    cells: Array
    sources: Array
    targets: Array
    cell_starts: Array
    source_tokens: Array
    source_starts: Array
    target_tokens: Array
    target_starts: Array
    source_words: int
    target_words: int


def index_pairs(bitext: Bitext, stem: int = 0) -> Pairs:
    """Case is ignored. With `stem`, so is all past that many letters, which helps rare words."""
    source, target = (
        side.mapped(lambda word: word.lower()[: stem or None])
        for side in (bitext.source, bitext.target)
    )
    sentences = np.repeat(np.arange(len(bitext), dtype=np.int32), source.lengths)
    by_word = np.argsort(source.tokens, kind="stable")
    text = (bitext.cell_starts, source.tokens, source.starts, target.tokens, target.starts)
    numbered = _number(by_word, sentences, *text, len(target.words))
    return Pairs(*numbered, *text, len(source.words), len(target.words))


@compiled
def _number(
    by_word: Array,
    sentences: Array,
    cell_starts: Array,
    source: Array,
    source_starts: Array,
    target: Array,
    target_starts: Array,
    target_words: int,
) -> tuple[Array, Array, Array]:
    """Numbers pairs one source word at a time: no hash table, and its pairs are contiguous."""
    cells = np.empty(cell_starts[-1], np.int32)
    met_by, numbers = np.full(target_words, -1, np.int32), np.empty(target_words, np.int32)
    sources, targets = [np.int32(0)][:0], [np.int32(0)][:0]
    for position in by_word:
        n, word = sentences[position], source[position]
        others = target[target_starts[n] : target_starts[n + 1]]
        row = cell_starts[n] + (position - source_starts[n]) * len(others)
        for j, other in enumerate(others):
            if met_by[other] != word:
                met_by[other], numbers[other] = word, len(sources)
                sources.append(word)
                targets.append(other)
            cells[row + j] = numbers[other]
    return cells, np.array(sources), np.array(targets)


@compiled
def sentence(pairs: Pairs, n: int) -> tuple[Array, Array, Array]:
    """The source words, the target words and the matrix of pair numbers."""
    source = pairs.source_tokens[pairs.source_starts[n] : pairs.source_starts[n + 1]]
    target = pairs.target_tokens[pairs.target_starts[n] : pairs.target_starts[n + 1]]
    cells = pairs.cells[pairs.cell_starts[n] : pairs.cell_starts[n + 1]]
    return source, target, cells.reshape((len(source), len(target)))
