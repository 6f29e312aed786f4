"""Logistic regression on each candidate link, with L1 and L2 penalties."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from s2tt import ConfigurationError, InputError
from s2tt._lab.bitext.compiled import Array, compiled, map_chunks
from s2tt._lab.bitext.pharaoh import Links, read_links
from s2tt.interfaces import Context
from s2tt.training import Alignment, Bitext
from s2tt_plugins.aligners.combiner import CombinerOptions
from s2tt_plugins.aligners.combiner.features import TABLE_SIZE, Evidence, candidates, gather

_L1, _L2 = 0.1, 2.0
_ROUNDS = 300
# Possible links get a soft label: they are many and loose, so a label of 1 would cost precision.
_POSSIBLE_LINK_LABEL = 0.5


@dataclass(frozen=True)
class Combiner:
    options: CombinerOptions
    context: Context

    def align(self, bitext: Bitext) -> Alignment:
        if not self.options.gold or "combiner" in self.options.inputs:
            raise ConfigurationError(
                "the combiner needs other aligners as its inputs, and gold links for the first "
                "lines: --set aligners.combiner.gold=FILE"
            )
        gold = read_links(Path(self.options.gold), bitext)
        if not any(gold):
            raise InputError(f"{self.options.gold}: it has no links")
        aligners = [self.context.plugin("aligner", name) for name in self.options.inputs]
        evidence = gather(bitext, [aligner.align(bitext) for aligner in aligners])
        weights, links = fit(evidence, enumerate(gold)), np.zeros(bitext.cell_starts[-1], np.uint8)
        map_chunks(
            lambda first, stop: predict(evidence, weights, first, stop, links),
            len(bitext),
            self.context.threads,
        )
        return Alignment(links, links)


def fit(evidence: Evidence, gold: Iterable[tuple[int, Links]]) -> Array:
    """Proximal AdaGrad on the whole batch. Sentences without links are taken as unlabelled."""
    blocks, labels = [], []
    for n, links in gold:
        if links:
            cells, rows = candidates(evidence, n)
            width = int(evidence.target_starts[n + 1] - evidence.target_starts[n])
            places = (divmod(cell, width) for cell in (cells - evidence.cell_starts[n]).tolist())
            labels += [
                (p in links) * (1.0 if links.get(p) else _POSSIBLE_LINK_LABEL) for p in places
            ]
            blocks.append(rows)
    used, features = np.unique(np.concatenate(blocks), return_inverse=True)
    features, wanted = features.reshape(len(labels), -1), np.array(labels)
    weights, squares = np.zeros(len(used)), np.ones(len(used))
    for _ in range(_ROUNDS):
        errors = 1 / (1 + np.exp(-weights[features].sum(axis=1))) - wanted
        gradient = np.bincount(features.ravel(), errors.repeat(features.shape[1])) + _L2 * weights
        squares += gradient**2
        rate = 0.3 / np.sqrt(squares)
        weights -= rate * gradient
        weights = np.sign(weights) * np.maximum(0, np.abs(weights) - rate * _L1)
    table = np.zeros(TABLE_SIZE)
    table[used] = weights
    return table


@compiled
def predict(evidence: Evidence, weights: Array, first: int, stop: int, links: Array) -> None:
    for n in range(first, stop):
        cells, rows = candidates(evidence, n)
        for k, cell in enumerate(cells):
            links[cell] = 255 / (1 + np.exp(-weights[rows[k]].sum())) + 0.5
