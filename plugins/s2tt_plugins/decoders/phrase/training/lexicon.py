"""Lexical weights: how well each word of the bitext is explained by the words linked to it."""

from typing import NamedTuple

import numpy as np

from s2tt._lab.bitext.compiled import Array
from s2tt._lab.bitext.symmetrisation import CERTAIN
from s2tt.training import Bitext


class LexicalWeights(NamedTuple):
    """For each token, a running sum of log weights, and the token most strongly linked to it."""

    sums: Array
    partners: Array


def compute_lexical_weights(bitext: Bitext, links: Array) -> tuple[LexicalWeights, LexicalWeights]:
    """The source side and the target side.

    Weights are computed once for each token: a phrase pair holds all the links of its words, so
    a token's weight is the same in every pair.
    """
    cells = np.flatnonzero(links)
    sentences = np.searchsorted(bitext.cell_starts, cells, side="right") - 1
    rows, columns = np.divmod(
        cells - bitext.cell_starts[sentences], bitext.target.lengths[sentences]
    )
    sources, targets = (
        bitext.source.starts[sentences] + rows,
        bitext.target.starts[sentences] + columns,
    )
    strengths, source, target = links[cells] / CERTAIN, bitext.source.tokens, bitext.target.tokens
    keys = source[sources].astype(np.int64) * len(bitext.target.words) + target[targets]
    pairs = np.unique(keys, return_inverse=True)[1]
    together = np.bincount(pairs, strengths)[pairs]
    free = [
        _unlinked(places, strengths, len(t)) for places, t in ((sources, source), (targets, target))
    ]

    def side(
        own: Array, tokens: Array, others: Array, other_tokens: Array, way: int
    ) -> LexicalWeights:
        given, size = other_tokens[others], other_tokens.max() + 1
        totals = np.bincount(given, strengths, size) + np.bincount(
            other_tokens, free[1 - way], size
        )
        linked: Array = np.bincount(own, strengths * together / totals[given], len(tokens))
        linked = linked / np.maximum(1, np.bincount(own, minlength=len(tokens)))
        from_nothing = np.bincount(tokens, free[way])[tokens] / (free[way].sum() + 1e-9)
        weights = np.log(linked + from_nothing * free[way] + 1e-9)
        partners, weakest_first = np.full(len(tokens), -1), np.argsort(links[cells], kind="stable")
        partners[own[weakest_first]] = others[weakest_first]
        return LexicalWeights(np.concatenate([[0], np.cumsum(weights)]), partners)

    return side(sources, source, targets, target, 0), side(targets, target, sources, source, 1)


def _unlinked(places: Array, strengths: Array, count: int) -> Array:
    """The probability that each token has no link."""
    return np.exp(np.bincount(places, np.log(1 - strengths + 1e-12), count))
