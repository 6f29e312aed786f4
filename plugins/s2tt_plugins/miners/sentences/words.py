"""Word translation probabilities: counts from mined pairs, with a prior from spelling.

Sentences fall into folds, and each is scored with the counts of the other folds only. Otherwise a
wrong pair would raise its own score through its rare words.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt._values.origins import skeleton
from s2tt.training import Aligner, Bitext
from s2tt_plugins.miners.sentences.classic import cognate_key
from s2tt_plugins.miners.sentences.paths import Link
from s2tt_plugins.miners.sentences.side import Side

FOLDS = 6
_GIVEN = FOLDS
"""The fold of pairs that the user gave, which is never left out."""

_LONGEST_SENTENCE = 80
_MOST_PAIRS = 40_000
_MIN_LINK_POSTERIOR = 25
_MIN_TRANSLATION_PROBABILITY = 0.01
_WEIGHT_OF_SPELLING = 1.0
_SAME, _COGNATE = 0.8, 0.3
_MODEL_WEIGHT = 0.8


@dataclass(frozen=True)
class Counts:
    """For one direction: the units that were seen and linked, each with its fold."""

    seen: Array
    seen_folds: Array
    rows: Array
    columns: Array
    weights: Array
    folds: Array


def count_links(
    source: Side,
    target: Side,
    links: Sequence[Link],
    given: Sequence[tuple[str, str]],
    aligner: Aligner,
) -> tuple[Counts, Counts]:
    """From source to target, and back."""
    best = sorted(links, key=lambda link: -link.score)[:_MOST_PAIRS]
    pairs = [
        (
            _span(source, link.source, link.source_count),
            _span(target, link.target, link.target_count),
        )
        for link in best
    ]
    pairs += [(_given_units(source, a), _given_units(target, b)) for a, b in given]
    pairs = [
        pair for pair in pairs if all(0 < len(units) <= _LONGEST_SENTENCE for units, _ in pair)
    ]
    bitext = Bitext(
        *(side.corpus_of([p[n][0] for p in pairs]) for n, side in enumerate((source, target)))
    )
    folds = [np.concatenate([[], *(pair[n][1] for pair in pairs)]) for n in (0, 1)]
    strengths = np.zeros(0, np.uint8)
    if pairs:
        alignment = aligner.align(bitext)
        strengths = np.minimum(alignment.forward, alignment.backward)
    cells = np.flatnonzero(strengths >= _MIN_LINK_POSTERIOR)
    sentences = np.searchsorted(bitext.cell_starts, cells, side="right") - 1
    i, j = np.divmod(cells - bitext.cell_starts[sentences], bitext.target.lengths[sentences])
    i, j = i + bitext.source.starts[sentences], j + bitext.target.starts[sentences]
    own, others, weights = bitext.source.tokens, bitext.target.tokens, strengths[cells] / 255
    return (
        Counts(own, folds[0], own[i], others[j], weights, folds[0][i]),
        Counts(others, folds[1], others[j], own[i], weights, folds[1][j]),
    )


def _span(side: Side, first: int, count: int) -> tuple[Array, Array]:
    starts = side.units.starts[first : first + count + 1]
    folds = np.repeat(np.arange(first, first + count) % FOLDS, np.diff(starts))
    return side.units.tokens[starts[0] : starts[-1]], folds


def _given_units(side: Side, text: str) -> tuple[Array, Array]:
    units = side.numbered(text)
    return units, [_GIVEN] * len(units)


def by_spelling(source: Side, target: Side) -> Array:
    """A prior from cognates, scaled down where the two words differ in frequency."""
    kin = defaultdict(list)
    for number, unit in enumerate(target.units.words):
        kin[cognate_key(unit)].append(number)
    rows, columns, chances = [], [], []
    for number, unit in enumerate(source.units.words):
        frequency = source.counts[number] * target.counts.sum() / source.counts.sum()
        for other in kin.get(cognate_key(unit), ()):
            is_same = skeleton(unit) == skeleton(target.units.words[other])
            ratio = (target.counts[other] + 1) / (frequency + 1)
            rows.append(number)
            columns.append(other)
            chances.append((_SAME if is_same else _COGNATE) * min(1, ratio, 4 / ratio))
    shape = len(source.counts), len(target.counts)
    matrix = sparse.csr_matrix((chances, (rows, columns)), shape=shape)
    return sparse.diags(_SAME / np.maximum(_SAME, np.ravel(matrix.sum(axis=1)))) @ matrix


class WordModel:
    """IBM model 1 from one side to the other. Leftover mass goes to the unigram model."""

    def __init__(self, own: Side, other: Side, spelling: Array, counts: Counts) -> None:
        self._own, self._other = own.units, other.units
        self.whole = _table(spelling, counts, -1)
        self.tables = [_table(spelling, counts, fold) for fold in range(FOLDS)]
        stacked = sparse.vstack(self.tables, "csr")
        left = 1 - np.minimum(np.ravel(stacked.sum(axis=1)), 1)
        self._arrays = (
            stacked.indptr.astype(np.int64),
            stacked.indices.astype(np.int32),
            stacked.data,
            left,
        )

    def odds(self, rows: Array, size: int, bounds: Array, columns: Array, usual: Array) -> Array:
        """The log odds of other sentences given `size` own ones, against their `usual` units.

        Each of `rows` is weighed against `columns[first:stop]` for its `bounds`.
        """
        own, other = ((side.tokens, side.starts) for side in (self._own, self._other))
        return _odds(self._arrays, own, other, rows, size, bounds, columns, usual)


def _table(spelling: Array, counts: Counts, left_out: int) -> Array:
    kept = counts.folds != left_out
    entries = counts.weights[kept], (counts.rows[kept], counts.columns[kept])
    linked = sparse.csr_matrix(entries, shape=spelling.shape)
    seen = np.bincount(counts.seen[counts.seen_folds != left_out], minlength=spelling.shape[0])
    table = sparse.diags(1 / (seen + _WEIGHT_OF_SPELLING)) @ (
        linked + _WEIGHT_OF_SPELLING * spelling
    )
    table.data[table.data < _MIN_TRANSLATION_PROBABILITY] = 0
    table.eliminate_zeros()
    return table.tocsr()


@compiled
def _odds(
    table: Array,
    own: Array,
    other: Array,
    rows: Array,
    size: int,
    bounds: Array,
    columns: Array,
    usual: Array,
) -> Array:
    (entries, units, chances, left), (tokens, starts), (others, other_starts) = table, own, other
    odds, done = np.empty((bounds[:, 1] - bounds[:, 0]).sum(), np.float32), 0
    gains, touched = np.zeros(len(usual)), np.empty(len(usual), np.int32)
    for number, row in enumerate(rows):
        stop, count, unexplained = min(row + size, len(starts) - 1), 0, 0.0
        for sentence in range(row, stop):
            for token in tokens[starts[sentence] : starts[sentence + 1]]:
                line = sentence % FOLDS * (len(left) // FOLDS) + token
                unexplained += left[line]
                for entry in range(entries[line], entries[line + 1]):
                    if not gains[units[entry]]:
                        touched[count], count = units[entry], count + 1
                    gains[units[entry]] += chances[entry]
        length = max(1, starts[stop] - starts[row])
        floor = 1 - _MODEL_WEIGHT + _MODEL_WEIGHT * unexplained / length
        for unit in touched[:count]:
            gains[unit] = np.log1p(_MODEL_WEIGHT * gains[unit] / (length * floor * usual[unit]))
        penalty = np.log(floor)
        for column in columns[bounds[number, 0] : bounds[number, 1]]:
            total = 0.0
            for place in range(other_starts[column], other_starts[column + 1]):
                total += gains[others[place]] + penalty
            odds[done], done = total, done + 1
        gains[touched[:count]] = 0
    return odds
