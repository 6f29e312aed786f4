"""The similar word rate, and unsupervised extraction with it (Do 2011)."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from s2tt._lab.bitext.compiled import Array
from s2tt.interfaces import Context
from s2tt_plugins.miners.sentences.learned import quick_aligner
from s2tt_plugins.miners.sentences.pairing import Window
from s2tt_plugins.miners.sentences.paths import Link, select_disjoint
from s2tt_plugins.miners.sentences.rounds import Pairs, Round
from s2tt_plugins.miners.sentences.side import Side
from s2tt_plugins.miners.sentences.words import FOLDS, WordModel, by_spelling, count_links

_SEED, _ACCEPTED = 0.35, 0.3
_WIDEST_RATIO = 1.3
_MOST_TO_BOOTSTRAP_FROM = 40_000
_BLOCK = 200_000


def similar_word_rates(translations: Array, target: Side, sources: Array, targets: Array) -> Array:
    """The share of content words that a translation and a candidate have in common."""
    content, rates = sparse.diags(target.is_content.astype(np.float32)), [np.zeros(0)]
    translations, bags = translations @ content, target.bags @ content
    for first in range(0, len(sources), _BLOCK):
        a, b = translations[sources[first : first + _BLOCK]], bags[targets[first : first + _BLOCK]]
        rates.append(2 * np.ravel(a.minimum(b).sum(1)) / np.maximum(np.ravel((a + b).sum(1)), 1))
    return np.concatenate(rates)


def candidates_in(windows: Sequence[Window], source: Side, target: Side) -> tuple[Array, Array]:
    """All pairs of sentences whose lengths could be those of a translation."""
    usual, pairs = target.lengths.mean() / source.lengths.mean(), [np.zeros((0, 2), int)]
    for window in windows:
        ratios = target.lengths[window.target] / source.lengths[window.source, None] / usual
        cells = np.argwhere(np.abs(np.log(ratios)) <= np.log(_WIDEST_RATIO))
        pairs.append(cells + np.array([window.source.start, window.target.start]))
    sources, targets = np.concatenate(pairs).T
    return sources, targets


class Overlap:
    """Without a translator, words are glossed one by one: the score ignores their order."""

    def __init__(
        self,
        source: Side,
        target: Side,
        candidates: tuple[Array, Array],
        translate: Callable[[Sequence[str]], list[str]] | None,
        context: Context,
    ) -> None:
        self.source, self.target, self._candidates = source, target, candidates
        self._translate, self._aligner = translate, quick_aligner(context)
        self._spelling = by_spelling(source, target)

    def step(self, earlier: Sequence[Round], given: Pairs) -> Round:
        """The first round is the cross-filter. Each later one learns from all that were found."""
        if self._translate and not earlier:
            translations = self.target.bags_of(self._translate(self.source.texts))
        else:
            found = {link[:4]: link for done in earlier for link in done.links}
            examples = list(found.values()) if earlier or given else self._raw()
            translations = self.glosses(examples, given)
        rates = similar_word_rates(translations, self.target, *self._candidates)
        sources, targets = self._candidates
        kept = np.flatnonzero(rates > (_ACCEPTED if earlier else _SEED))
        links = [Link(int(sources[n]), 1, int(targets[n]), 1, float(rates[n])) for n in kept]
        return Round(select_disjoint([*links, *(earlier[0].links if earlier else ())]))

    def glosses(self, links: Sequence[Link], given: Pairs) -> Array:
        """Each sentence by the model of the other folds, with each unit's likeliest translation."""
        counts, _ = count_links(self.source, self.target, links, given, self._aligner)
        tables = WordModel(self.source, self.target, self._spelling, counts).tables
        folds = np.arange(len(self.source)) % FOLDS
        return sum(
            sparse.diags((folds == fold) * 1.0) @ self.source.bags @ _likeliest(table)
            for fold, table in enumerate(tables)
        )

    def _raw(self) -> list[Link]:
        sources, targets = self._candidates
        chosen = np.random.default_rng(0).permutation(len(sources))[:_MOST_TO_BOOTSTRAP_FROM]
        return [Link(int(sources[n]), 1, int(targets[n]), 1, 1.0) for n in chosen]


def _likeliest(table: Array) -> Array:
    rows = np.flatnonzero(table.getnnz(axis=1))
    columns = np.ravel(table.argmax(axis=1))[rows]
    return sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=table.shape)
