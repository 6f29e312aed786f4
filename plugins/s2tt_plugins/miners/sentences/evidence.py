"""The log odds that sentences translate each other, from their words and their lengths."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from scipy import sparse, stats

from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.miners.sentences.pairing import Window
from s2tt_plugins.miners.sentences.paths import LINKS, LONGEST, SHAPES, Link, window_sums
from s2tt_plugins.miners.sentences.side import Side
from s2tt_plugins.miners.sentences.words import FOLDS, WordModel

# Scales the summed log odds down: words are not independent, so the sum is overconfident.
_TEMPERATURE = 0.7
_TOPIC_SHARE = 0.5
_FEWEST_LINKS = 30
_SHORT = 8


class Evidence(Protocol):
    def of_window(self, window: Window) -> Array:
        """For each shape of link, and each source and target sentence at which it may begin."""

    def of_pairs(self, sources: Array, targets: Array) -> Array: ...


class Words:
    def __init__(self, source: Side, target: Side, forward: WordModel, backward: WordModel) -> None:
        self._source, self._target, self.forward, self._backward = source, target, forward, backward
        self._usual = [(side.counts + 0.5) / side.counts.sum() for side in (source, target)]

    def of_window(self, window: Window) -> Array:
        """Odds are against the document's own unigrams, since all its sentences share words."""
        own, others = np.array(window.source), np.array(window.target)
        there = _all_against_all(self.forward, own, others, self._topical(1, window.target))
        back = _all_against_all(self._backward, others, own, self._topical(0, window.source))
        sums = [
            window_sums(there[a - 1], b, 1) + window_sums(back[b - 1].T, a)
            for a, b in SHAPES[:LINKS]
        ]
        return _TEMPERATURE / 2 * np.array(sums)

    def of_pairs(self, sources: Array, targets: Array) -> Array:
        there = _each_against_one(self.forward, sources, targets, self._usual[1])
        back = _each_against_one(self._backward, targets, sources, self._usual[0])
        return _TEMPERATURE / 2 * (there + back)

    def glosses(self, sentences: Array) -> Array:
        """The target units that each sentence may give, by the counts of the other folds."""
        members = [np.flatnonzero(sentences % FOLDS == fold) for fold in range(FOLDS)]
        parts = (
            self._source.bags[sentences[own]] @ table.multiply(table > 0.1)
            for own, table in zip(members, self.forward.tables, strict=True)
        )
        return sparse.vstack(list(parts), "csr")[np.argsort(np.concatenate(members))]

    def _topical(self, number: int, sentences: range) -> Array:
        units, usual = (self._source, self._target)[number].units, self._usual[number]
        tokens = units.tokens[units.starts[sentences.start] : units.starts[sentences.stop]]
        repeats = np.maximum(np.bincount(tokens, minlength=len(usual)) - 1, 0) / max(
            len(tokens), 100
        )
        return (1 - _TOPIC_SHARE * repeats.sum()) * usual + _TOPIC_SHARE * repeats


def _all_against_all(model: WordModel, rows: Array, columns: Array, usual: Array) -> list[Array]:
    bounds = np.tile([0, len(columns)], (len(rows), 1))
    sizes = range(1, LONGEST + 1)
    return [model.odds(rows, n, bounds, columns, usual).reshape(len(rows), -1) for n in sizes]


def _each_against_one(model: WordModel, rows: Array, columns: Array, usual: Array) -> Array:
    order = np.argsort(rows, kind="stable")
    distinct, firsts, counts = np.unique(rows[order], return_index=True, return_counts=True)
    bounds = np.column_stack([firsts, firsts + counts])
    return model.odds(distinct, 1, bounds, columns[order], usual)[np.argsort(order)]


class Lengths:
    """The log odds of a length given the source's, against the lengths of all sentences."""

    def __init__(self, source: Side, target: Side, links: Sequence[Link]) -> None:
        self._lengths = source.lengths, target.lengths
        logs = [np.log(lengths + _SHORT) for lengths in self._lengths]
        self._usual = [(side.mean(), max(side.std(), 0.3)) for side in logs]
        self._ratio, self._spread = logs[1].mean() - logs[0].mean(), 0.2
        single = [link for link in links if link.source_count == link.target_count == 1]
        if len(single) >= _FEWEST_LINKS:
            ratios = [logs[1][link.target] - logs[0][link.source] for link in single]
            self._ratio = np.median(ratios)
            self._spread = max(0.08, stats.median_abs_deviation(ratios, scale="normal"))

    def of_window(self, window: Window) -> Array:
        own, others = self._lengths[0][window.source], self._lengths[1][window.target]
        return np.array(
            [
                self._odds(
                    window_sums(own, a, fill=1)[:, None], window_sums(others, b, fill=1), a, b
                )
                for a, b in SHAPES[:LINKS]
            ]
        )

    def of_pairs(self, sources: Array, targets: Array) -> Array:
        return self._odds(self._lengths[0][sources], self._lengths[1][targets], 1, 1)

    def _odds(self, own: Array, others: Array, a: int, b: int) -> Array:
        logs = np.log(own + _SHORT, dtype=np.float32), np.log(others + _SHORT, dtype=np.float32)
        by_chance = [
            _log_density(values - mean - np.log(count), spread / count**0.5)
            for values, (mean, spread), count in zip(logs, self._usual, (a, b), strict=True)
        ]
        together = _log_density(logs[1] - logs[0] - self._ratio, self._spread)
        return together - (by_chance[0] + by_chance[1]) / 2


def _log_density(deviation: Array, spread: float) -> Array:
    """Student's t with six degrees of freedom, but for a constant."""
    return -3.5 * np.log1p(np.square(deviation / spread) / 6) - np.log(spread)
