"""Metasearch (Hazem 2013): a word's nearest dictionary entries vote for its translation.

Each entry votes for the neighbours of its own translation.
"""

import numpy as np
from scipy import sparse

from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.miners.lexicon.direct import Setting
from s2tt_plugins.miners.lexicon.vectors import best_of, blocks, similarities

_NEIGHBOURS = 30
_LIST = 200
_MOST_ENTRIES = 5000


class Metasearch:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._entries = setting.pairs[np.argsort(setting.pairs[:, 0])[:_MOST_ENTRIES]]
        self._lists = sparse.vstack([self._near(b) for b in blocks(self._entries[:, 1])], "csr")

    def scores(self, terms: Array) -> Array:
        source, lists, size = self._setting.vectors[0], self._lists, len(self._entries)
        nearest = best_of(self._compare(source[terms], source[self._entries[:, 0]]), _NEIGHBOURS)
        asked = _rows(nearest, np.ones(nearest.shape), size)
        peaks = lists.max(axis=1).toarray().ravel()
        trusted = (asked @ sparse.diags(peaks / max(peaks.max(), 1e-9)) @ lists).toarray()
        votes = (asked @ lists.sign()).toarray()
        confidence = votes * (size - nearest.shape[1] + votes) / (size + lists.getnnz(axis=0))
        return confidence * trusted / np.maximum(np.ravel(lists.sum(axis=0)), 1e-9)

    def _near(self, words: Array) -> Array:
        target = self._setting.vectors[1]
        scores = self._compare(target[words], target)
        scores[range(len(words)), words] = 0
        best = best_of(scores, min(_LIST, 1 + scores.shape[1] // 10))
        return _rows(best, np.take_along_axis(scores, best, 1), scores.shape[1])

    def _compare(self, queries: Array, rows: Array) -> Array:
        return similarities(queries, rows, self._setting.options.similarity, self._setting.threads)


def _rows(columns: Array, values: Array, width: int) -> Array:
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    return sparse.csr_matrix((values.ravel(), columns.ravel(), starts), shape=(len(columns), width))
