"""The default: a classifier over context, spelling and frequency, trained for this pair.

Part of the seed dictionary is held out and translated, and the classifier learns to tell the right
candidates from the wrong. Spelling then counts for much in French, and for nothing in Vietnamese.
"""

from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Indel, JaroWinkler
from rapidfuzz.process import cdist
from scipy import special
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from s2tt._lab.bitext.compiled import Array
from s2tt._values.origins import skeleton
from s2tt_plugins.miners.lexicon.direct import Direct, Ranker, Setting
from s2tt_plugins.miners.lexicon.spaces import Space
from s2tt_plugins.miners.lexicon.vectors import best_of, blocks

_CANDIDATES = 40
_HELD_OUT = 4
_MOST_HELD_OUT = 1000
_FEWEST_EXAMPLES = 30
_HUB_SAMPLE = 1000
_HUB_NEIGHBOURS = 5
_GROWN_FROM = 4000
_SURE = 0.5


class _CandidateFeatures:
    def __init__(self, setting: Setting, taken: Array) -> None:
        """A word that is `taken` already translates another."""
        self._setting, source, target = setting, setting.source, setting.target
        self._rankers: list[Ranker] = [
            Direct(setting),
            Direct(setting.changed(association="odds", similarity="cosine", window=3)),
            Direct(setting.changed(association="odds", similarity="cosine", window=21)),
            Space(setting, "pca"),
        ]
        # Hubs are penalised as in CSLS, because they are near every word (Conneau et al. 2018).
        sample = np.random.default_rng(0).permutation(len(source))[:_HUB_SAMPLE]
        self._hubs = [
            np.sort(r.scores(sample), axis=0)[-_HUB_NEIGHBOURS:].mean(0) for r in self._rankers
        ]
        self._spellings = [[skeleton(word) for word in side.words] for side in (source, target)]
        self._logs = [np.log(side.counts / side.counts.sum()) for side in (source, target)]
        self._is_taken = np.bincount(taken, minlength=len(target)) > 0

    def of(self, terms: Array) -> tuple[Array, Array, Array]:
        """Candidates, a rough score for each that needs no training, and its features."""
        contexts = [
            _standardise(ranker.scores(terms) - hubs / 2)
            for ranker, hubs in zip(self._rankers, self._hubs, strict=True)
        ]
        gap = np.abs(self._logs[0][terms, None] - self._logs[1]).astype(np.float32)
        alike, prefixed = (
            self._spelling_similarity(terms, s.normalized_similarity) for s in (Indel, JaroWinkler)
        )
        rough = sum(contexts) / len(contexts) - 0.5 * gap + 10 * np.maximum(alike - 0.5, 0)
        candidates = best_of(rough, _CANDIDATES)
        rough, gap, alike, prefixed, *contexts = (
            np.take_along_axis(matrix, candidates, 1)
            for matrix in (rough, gap, alike, prefixed, *contexts)
        )
        features = [rough, gap, gap**2, alike, prefixed, np.maximum(alike - 0.6, 0), *contexts]
        features += [sign - sign.max(axis=1, keepdims=True) for sign in (rough, alike, *contexts)]
        features += [
            self._is_taken[candidates],
            np.broadcast_to(self._logs[0][terms, None], gap.shape),
        ]
        return candidates, rough, np.stack(features, axis=-1)

    def _spelling_similarity(self, terms: Array, scorer: Array) -> Array:
        words, others = [self._spellings[0][term] for term in terms], self._spellings[1]
        if not self._setting.options.spelling:
            return np.zeros((len(words), len(others)), np.float32)
        return cdist(words, others, scorer=scorer, workers=self._setting.threads)


def _standardise(scores: Array) -> Array:
    return (scores - scores.mean(axis=1, keepdims=True)) / (
        scores.std(axis=1, keepdims=True) + 1e-9
    )


class Learned:
    """Self-training: confident pairs join the seed dictionary, and contexts are rebuilt."""

    def __init__(self, setting: Setting) -> None:
        self._size, seed = len(setting.target), setting.pairs
        held = np.random.default_rng(0).permutation(np.unique(seed[:, 0]))
        held = held[: min(len(held) // _HELD_OUT, _MOST_HELD_OUT)]
        rest = seed[~np.isin(seed[:, 0], held)]
        self._learn(_CandidateFeatures(replace(setting, pairs=rest), rest[:, 1]), held, seed)
        unknown = np.setdiff1d(np.arange(min(len(setting.source), _GROWN_FROM)), seed[:, 0])
        grown = [np.zeros((0, 2), int)]
        for terms in blocks(unknown):
            scores = self.scores(terms)
            grown.append(
                np.column_stack([terms, scores.argmax(axis=1)])[scores.max(axis=1) > _SURE]
            )
        self._features = _CandidateFeatures(
            replace(setting, pairs=np.concatenate([seed, *grown])), seed[:, 1]
        )

    def scores(self, terms: Array) -> Array:
        """About the probability that a candidate is the dictionary's translation."""
        candidates, rough, features = self._features.of(terms)
        chances = special.softmax(rough, axis=1) * special.expit(
            rough.max(axis=1, keepdims=True) - 3
        )
        if self._classifier:
            rows = features.reshape(-1, features.shape[-1])
            chances = self._classifier.predict_proba(rows)[:, 1].reshape(rough.shape)
        scores = np.zeros((len(terms), self._size), np.float32)
        np.put_along_axis(scores, candidates, chances, 1)
        return scores

    def _learn(self, features: _CandidateFeatures, held: Array, seed: Array) -> None:
        self._features = features
        self._classifier: Array = None
        if len(held) < _FEWEST_EXAMPLES:
            return
        candidates, _, rows = map(np.concatenate, zip(*map(features.of, blocks(held)), strict=True))
        is_right = np.isin(held[:, None] * self._size + candidates, seed @ [self._size, 1])
        if is_right.sum() >= _FEWEST_EXAMPLES:
            self._classifier = make_pipeline(StandardScaler(), LogisticRegression(max_iter=500))
            self._classifier.fit(rows.reshape(-1, rows.shape[-1]), is_right.ravel())
