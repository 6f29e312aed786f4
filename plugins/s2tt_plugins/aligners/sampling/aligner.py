"""In a small sample, n-grams that occur in exactly the same lines tend to translate each other."""

import math
from dataclasses import dataclass

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled, map_chunks
from s2tt.interfaces import Context
from s2tt.training import Alignment, Bitext
from s2tt_plugins._alignment import em
from s2tt_plugins._alignment.pairs import Pairs, index_pairs, sentence
from s2tt_plugins.aligners.sampling import SamplingOptions

_LONGEST_SIDE = 7
_MOST_PASSES = 20


@dataclass(frozen=True)
class SamplingAligner:
    options: SamplingOptions
    context: Context

    def align(self, bitext: Bitext) -> Alignment:
        pairs = index_pairs(bitext, self.options.stem)
        filled = np.flatnonzero(np.diff(pairs.cell_starts))
        # Each sample size gets as many lines: frequent words need small samples, rare ones large.
        sizes = [2 * 3**power for power in range(int(math.log(max(2, len(filled)), 3)))] or [2]
        budget = min(self.options.lines, _MOST_PASSES * len(filled))

        def count(first: int, stop: int) -> Array:
            counts = np.zeros(len(pairs.sources))
            for size in sizes[first:stop]:
                generator = np.random.default_rng(size)
                passes = [generator.permutation(filled) for _ in range(-(-budget // len(filled)))]
                for lines in passes:
                    _count(pairs, lines[:budget], size, self.options.longest_ngram, counts)
            return counts

        counts = sum(map_chunks(count, len(sizes), self.context.threads))
        model = em.model_of_weights(pairs, counts, counts)
        return em.posteriors(pairs, model, em.DIAGONAL, self.context.threads)


@compiled
def _ngrams(source: Array, target: Array, longest: int) -> Array:
    """Rows of hash, first word and length. Target words are numbered after the source's."""
    rows, count = np.empty(((len(source) + len(target)) * longest, 3), np.int64), 0
    for side, words in enumerate((source, target)):
        for start in range(len(words)):
            key = side + 1
            for length in range(1, min(longest, len(words) - start) + 1):
                key = (key * 1_000_003 + words[start + length - 1] + 1) * 0x2545F4914F6CDD1D
                rows[count, 0], rows[count, 1], rows[count, 2] = (
                    key,
                    start + side * len(source),
                    length,
                )
                count += 1
    return rows[:count]


@compiled
def _count(pairs: Pairs, lines: Array, size: int, longest: int, counts: Array) -> None:
    for offset in range(0, len(lines), size):
        sample = lines[offset : offset + size]
        # For each n-gram, a hash of the lines that hold it, and the last of them.
        presence = {0: (0, -1)}
        for n in sample:
            source, target, _ = sentence(pairs, n)
            for key in _ngrams(source, target, longest)[:, 0]:
                profile, last = presence.setdefault(key, (0, -1))
                if last != n:
                    presence[key] = ((profile + n + 1) * 0x2545F4914F6CDD1D ^ (profile >> 29), n)
        for n in sample:
            source, target, cells = sentence(pairs, n)
            ngrams = _ngrams(source, target, longest)
            profiles = np.array([presence[key][0] for key in ngrams[:, 0]])
            order = np.argsort(profiles)
            for limit in range(1, longest + 1):
                _count_groups(ngrams, profiles, order, limit, cells, counts)


@compiled
def _count_groups(
    ngrams: Array, profiles: Array, order: Array, limit: int, cells: Array, counts: Array
) -> None:
    """Each group of n-grams up to `limit` words long counts, and so does the rest of its line."""
    height, width = cells.shape
    inside, members = np.zeros(height + width, np.bool_), 0
    for rank, row in enumerate(order):
        if ngrams[row, 2] <= limit:
            inside[ngrams[row, 1] : ngrams[row, 1] + ngrams[row, 2]] = True
            members += 1
        if members and (rank + 1 == len(order) or profiles[order[rank + 1]] != profiles[row]):
            if members > 1:
                for wanted in (True, False):
                    _credit(inside, wanted, cells, counts)
            inside[:], members = False, 0


@compiled
def _credit(inside: Array, wanted: bool, cells: Array, counts: Array) -> None:
    height, rows, columns = cells.shape[0], 0, 0
    for position, flag in enumerate(inside):
        rows += flag == wanted and position < height
        columns += flag == wanted and position >= height
    if 0 < rows <= _LONGEST_SIDE and 0 < columns <= _LONGEST_SIDE:
        for i in range(height):
            if inside[i] == wanted:
                for j in range(cells.shape[1]):
                    counts[cells[i, j]] += (inside[height + j] == wanted) / (rows * columns)
