"""Context vectors compared after LSA, PCA or ICA, since their dimensions are correlated."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from scipy import stats
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.miners.lexicon.direct import Ranker, Setting
from s2tt_plugins.miners.lexicon.vectors import best_of

_DIMENSIONS = 300
_MOST_WORDS = 4000
_LOCAL_WORDS = 100
_RERANKED = 200
_GLOBAL_SHARE = 0.7


class Space:
    """Its basis is learned from the target words that the dictionary has."""

    def __init__(self, setting: Setting, kind: str) -> None:
        setting = setting.changed(association="odds", contexts="window")
        self.source, self.target = map(normalize, setting.shared_vectors)
        self.square = self.target[np.unique(setting.pairs[:, 1])[:_MOST_WORDS]]
        self._project = _projection(self.square.toarray(), kind)
        self._targets = self._project(self.target)

    def scores(self, terms: Array) -> Array:
        """One less half the chord distance."""
        return _closeness(self._project(self.source[terms]) @ self._targets.T)


def _projection(rows: Array, kind: str) -> Callable[[Array], Array]:
    centre = rows.mean(axis=0) * (kind != "lsa")
    size = max(1, min(_DIMENSIONS, len(rows) // 2, rows.shape[1] // 2))
    basis = randomized_svd(rows - centre, size, random_state=0)[2].T
    if kind == "ica":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            basis = basis @ FastICA(max_iter=20, random_state=0).fit(rows @ basis).components_.T
    return lambda vectors: normalize(vectors @ basis - centre @ basis).astype(np.float32)


def _closeness(cosines: Array) -> Array:
    return 1 - np.sqrt(np.maximum(2 - 2 * cosines, 0)) / 2


class GlobalAndLocal:
    """GLICA: the global space's best candidates, measured again over the term's own context."""

    def __init__(self, setting: Setting) -> None:
        self._space = Space(setting, "ica")
        self._columns = self._space.square.tocsc()

    def scores(self, terms: Array) -> Array:
        space = self._space
        scores = _GLOBAL_SHARE * space.scores(terms)
        for row, term, best in zip(scores, terms, best_of(scores, _RERANKED), strict=True):
            own = space.source[term]
            features = own.indices[np.argsort(-own.data)[:_LOCAL_WORDS]]
            if len(features) < 2:
                continue
            # Only whitening is done: the rest of ICA is a rotation, which changes no distance.
            spreads, axes = np.linalg.eigh(np.cov(self._columns[:, features].toarray().T))
            basis = axes / np.sqrt(np.maximum(spreads, 0) + 0.1 * spreads.mean() + 1e-12)
            cosines = (
                normalize(space.target[best][:, features] @ basis)
                @ normalize(own[:, features] @ basis)[0]
            )
            row[best] += (1 - _GLOBAL_SHARE) * _closeness(cosines)
        return scores


class Fusion:
    """The mean of several rankers' ranks, as its reciprocal."""

    def __init__(self, rankers: Sequence[Ranker]) -> None:
        self._rankers = rankers

    def scores(self, terms: Array) -> Array:
        ranks = sum(stats.rankdata(-ranker.scores(terms), axis=1) for ranker in self._rankers)
        return len(self._rankers) / ranks
