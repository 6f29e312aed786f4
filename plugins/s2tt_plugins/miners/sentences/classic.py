"""The published aligners that learn nothing: by length, by cognates and by a dictionary."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse, special

from s2tt._lab.bitext.compiled import Array
from s2tt._values.origins import skeleton
from s2tt.training import Corpus
from s2tt_plugins.miners.sentences.pairing import Window
from s2tt_plugins.miners.sentences.paths import (
    IMPOSSIBLE,
    LINKS,
    SHAPES,
    Link,
    paths_through,
    select_disjoint,
    window_sums,
)
from s2tt_plugins.miners.sentences.side import Side, bags, sum_spans

# Gale and Church 1993. They have no links of three sentences.
_PRIORS = np.log([0.89, 0.089, 0.089, 0.011])
_GAP = np.log(0.0099)
_VARIANCE = 6.8
# Simard et al. 1992: the share of cognates in a translation, and by chance.
_TRANSLATED, _CHANCE = 0.3, 0.09
# Do 2011.
_LINK_WEIGHTS = (1.0, 0.75, 0.75, 0.75)
_MOST_LEFT_OUT, _LEAST_TRANSLATED, _FEWEST_GOOD = 0.7, 0.15, 1 / 3


def length_scores(source: Array, target: Array) -> Array:
    """The log probability of a difference this large between lengths in characters."""
    deviation = (target - source) / np.sqrt(_VARIANCE * (source + target) / 2)
    return np.log(2) + special.log_ndtr(-np.abs(deviation))


class ByLength:
    def __init__(self, source: Side, target: Side) -> None:
        self.source, self.target = source, target

    def align(self, window: Window) -> list[Link]:
        scores = np.full((LINKS, len(window.source), len(window.target)), IMPOSSIBLE)
        for k, (a, b) in enumerate(SHAPES[: len(_PRIORS)]):
            scores[k] = self._scores(window, k, a, b)
        at = window.source.start, window.target.start
        return select_disjoint(paths_through(scores, self._gaps(window), window.is_open, at).links)

    def _scores(self, window: Window, shape: int, a: int, b: int) -> Array:
        return _PRIORS[shape] + length_scores(*self._spans(self._lengths(window), a, b))

    def _gaps(self, window: Window) -> tuple[Array, Array]:
        down, across = (_GAP + length_scores(lengths, 0) for lengths in self._lengths(window))
        return down, across

    def _lengths(self, window: Window) -> tuple[Array, Array]:
        source, target = self.source.lengths[window.source], self.target.lengths[window.target]
        return source, target * self.source.lengths.mean() / self.target.lengths.mean()

    def _spans(self, values: tuple[Array, Array], a: int, b: int) -> tuple[Array, Array]:
        return window_sums(values[0], a, fill=1)[:, None], window_sums(values[1], b, fill=1)


class ByCognates(ByLength):
    """Cognates share their first four letters. The length score is added, as they are few."""

    def __init__(self, source: Side, target: Side) -> None:
        super().__init__(source, target)
        keys = bags(Corpus.from_sentences([*source.units, *target.units]).mapped(cognate_key))
        self._keys = keys[: len(source)].sign(), keys[len(source) :].sign()

    def _scores(self, window: Window, shape: int, a: int, b: int) -> Array:
        own, others = (
            _span_sets(self._keys[0], window.source, a),
            _span_sets(self._keys[1], window.target, b),
        )
        shared = (own @ others.T).toarray()
        size = (own.getnnz(axis=1)[:, None] + others.getnnz(axis=1)) / 2
        odds = shared * np.log(_TRANSLATED / _CHANCE)
        odds += (size - shared) * np.log((1 - _TRANSLATED) / (1 - _CHANCE))
        return odds + super()._scores(window, shape, a, b)


class ByLexicon(ByLength):
    """Rare words that match weigh most (Ma 2006). Poor documents are refused whole (Do 2011)."""

    def __init__(self, source: Side, target: Side, matches: Array) -> None:
        """`matches` is not zero where a source unit may be translated as a target unit."""
        super().__init__(source, target)
        self._matches = matches
        self._content = [s.bags.sign() @ sparse.diags(s.is_content * 1.0) for s in (source, target)]
        self._rarity = sparse.diags(np.log(source.counts.sum() / np.maximum(source.counts, 1)))

    def accepted(self, window: Window) -> list[Link]:
        links = self.align(window)
        linked = sum(link.source_count + link.target_count for link in links)
        left_out = len(window.source) + len(window.target) - linked
        good = [link for link in links if self._translated_share(link) >= _LEAST_TRANSLATED]
        is_sparse = not window.is_open and left_out > _MOST_LEFT_OUT * (left_out + len(links))
        return [] if is_sparse or len(good) < _FEWEST_GOOD * len(links) else good

    def _scores(self, window: Window, shape: int, a: int, b: int) -> Array:
        own = _span_sets(self._content[0], window.source, a) @ self._rarity
        covered = (self._matches @ _span_sets(self._content[1], window.target, b).T).sign()
        first, second = self._spans(self._lengths(window), a, b)
        balance = np.minimum(first, second) / np.maximum(first, second)
        similarity = (own @ covered).toarray() * _LINK_WEIGHTS[shape] * balance
        return 0.5 * similarity + super()._scores(window, shape, a, b)

    def _gaps(self, window: Window) -> tuple[Array, Array]:
        return np.full(len(window.source), _GAP), np.full(len(window.target), _GAP)

    def _translated_share(self, link: Link) -> float:
        own = np.unique(
            self._content[0][link.source : link.source + link.source_count].nonzero()[1]
        )
        others = np.unique(
            self._content[1][link.target : link.target + link.target_count].nonzero()[1]
        )
        matched = self._matches[own][:, others].toarray() > 0
        return min(matched.any(axis).mean() for axis in (0, 1)) if matched.size else 0.0


def cognate_key(unit: str) -> str:
    return unit if unit[0].isdigit() else skeleton(unit)[:4]


def word_matches(source: Side, target: Side, dictionary: Sequence[tuple[str, str]]) -> Array:
    """The dictionary's pairs, and units that are spelt the same."""
    same = set(source.units.words) & set(target.units.words)
    own, others = zip(("", ""), *dictionary, *((unit, unit) for unit in same), strict=True)
    return (source.bags_of(own).T @ target.bags_of(others)).sign().tocsr()


def _span_sets(rows: Array, window: range, size: int) -> Array:
    spans = [range(n, min(n + size, len(window))) for n in range(len(window))]
    return sum_spans(rows[window.start : window.stop], spans).sign()
