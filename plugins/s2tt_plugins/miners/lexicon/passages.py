"""Q-Align: each occurrence of a term is a query, and a passage is its answer (Hazem 2013)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from s2tt._base.text.tokens import detokenise
from s2tt._lab.bitext.compiled import Array, compiled
from s2tt_plugins.miners.lexicon.contexts import transfer
from s2tt_plugins.miners.lexicon.direct import Setting

_REACH = 3
_QUERIES = 30
_SEGMENT = 75
_SEGMENTS_A_QUERY = 40


class _Answer(NamedTuple):
    scores: Array
    places: Array


class Passages:
    def __init__(self, setting: Setting) -> None:
        self._source, self._target = source, target = setting.source, setting.target
        self._bridge = transfer(source, target, setting.pairs).tocsr()
        self._known = self._bridge.getnnz(axis=1) > 0
        segments = np.arange(len(target.tokens)) // _SEGMENT
        self._index = sparse.csr_matrix((np.ones(len(segments)), (target.tokens, segments))).sign()
        self._rarity = np.log(
            (self._index.shape[1] + 1) / np.maximum(self._index.getnnz(axis=1), 1)
        )
        self._order = np.argsort(source.tokens, kind="stable")
        self._firsts = np.cumsum([0, *source.counts])
        self._last: tuple[int, _Answer] | None = None

    def scores(self, terms: Array) -> Array:
        return np.array([self._answer(term).scores for term in terms])

    def evidence(self, term: int, word: int) -> str:
        """The sentence in which `word` answered one of the queries best."""
        if not self._last or self._last[0] != term:
            self._last = term, self._answer(term)
        text = self._target.text
        sentence = self._target.sentences[self._last[1].places[word]]
        tokens = text.corpus.tokens[text.corpus.starts[sentence] : text.corpus.starts[sentence + 1]]
        return detokenise([text.corpus.words[token] for token in tokens], text.language)

    def _answer(self, term: int) -> _Answer:
        size = len(self._target)
        totals, peaks, places = np.zeros(size), np.zeros(size), np.zeros(size, np.int64)
        for query in self._queries(term):
            matches = self._rarity[query] @ self._index[query]
            best = np.argsort(-matches)[:_SEGMENTS_A_QUERY]
            weights = np.zeros(size)
            weights[query] = 1 / len(query)
            totals += _compactness(self._target.tokens, weights, best, matches[best], peaks, places)
        own = self._source.counts[term] / len(self._source.tokens)
        ratios = self._target.counts / len(self._target.tokens) / own
        return _Answer(totals * np.minimum(ratios, 1 / ratios), places)

    def _queries(self, term: int) -> list[Array]:
        """The occurrences whose neighbours are most often the term's, translated."""
        tokens, places = (
            self._source.tokens,
            self._order[self._firsts[term] : self._firsts[term + 1]],
        )
        offsets = np.array([n for n in range(-_REACH, _REACH + 1) if n])
        around = tokens[np.clip(places[:, None] + offsets, 0, len(tokens) - 1)]
        cooccurrences = np.bincount(around.ravel(), minlength=len(self._source)) * self._known
        cooccurrences[term] = 0
        best = around[np.argsort(-cooccurrences[around].sum(axis=1), kind="stable")[:_QUERIES]]
        queries = (np.unique(self._bridge[words[words != term]].indices) for words in best)
        return [query for query in queries if len(query)]


@compiled
def contribution(distances: Array, own: int) -> float:
    """How densely the query fills the span from a candidate to its word at `distances[own]`."""
    nearer = 1
    for distance in distances:
        nearer += distance < distances[own]
    return float(nearer / (distances[own] + 1))


@compiled
def _compactness(
    tokens: Array, weights: Array, segments: Array, matches: Array, peaks: Array, places: Array
) -> Array:
    """Each word's best score in any segment. `peaks` and `places` keep the best of all queries."""
    best = np.zeros(len(weights))
    for number, segment in enumerate(segments):
        words = tokens[segment * _SEGMENT : (segment + 1) * _SEGMENT]
        hits = np.flatnonzero(weights[words])
        asked = np.unique(words[hits])
        slots, distances = np.searchsorted(asked, words[hits]), np.empty(len(asked), np.int64)
        for place, word in enumerate(words):
            if weights[word]:
                continue
            distances[:] = _SEGMENT
            for n in range(len(hits)):
                distances[slots[n]] = min(distances[slots[n]], abs(hits[n] - place))
            score = 0.0
            for n in range(len(asked)):
                score += matches[number] * weights[asked[n]] * contribution(distances, n)
            best[word] = max(best[word], score)
            if score > peaks[word]:
                peaks[word], places[word] = score, segment * _SEGMENT + place
    return best
