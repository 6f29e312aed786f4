"""The default: self-training. Each round aligns with a lexicon learned from the last one."""

from collections.abc import Sequence

import numpy as np

from s2tt._lab.bitext.compiled import Array
from s2tt.interfaces import Context
from s2tt_plugins.miners.sentences.evidence import Evidence, Lengths, Words
from s2tt_plugins.miners.sentences.matching import SHAPE_PRIORS, align_monotone, match_out_of_order
from s2tt_plugins.miners.sentences.pairing import Pairing
from s2tt_plugins.miners.sentences.paths import Link, select_disjoint
from s2tt_plugins.miners.sentences.rounds import Pairs, Round
from s2tt_plugins.miners.sentences.search import nearest, weigh_tf_idf
from s2tt_plugins.miners.sentences.side import Side
from s2tt_plugins.miners.sentences.words import WordModel, by_spelling, count_links

_SURE = 0.7
_SETTLED = 0.3
_CANDIDATES = 5
_BUDGET = 5000
_SHARE_OF_USUAL_ODDS = 0.6


def quick_aligner(context: Context) -> Array:
    """An HMM aligner without stemming, because units are stems already."""
    return context.plugin("aligner", "hmm", stem=0, iterations=2)


class Learner:
    def __init__(
        self, source: Side, target: Side, days: int, more: Sequence[Evidence], context: Context
    ) -> None:
        self.source, self.target, self._days, self._more = source, target, days, more
        self._threads, self._aligner = context.threads, quick_aligner(context)
        self._pairing = Pairing(source, target, days, context.threads)
        self._spelling = by_spelling(source, target), by_spelling(target, source)
        self._sizes = source.units.lengths, target.units.lengths

    def words(self, links: Sequence[Link], given: Pairs) -> Words:
        source, target = self.source, self.target
        there, back = count_links(source, target, links, given, self._aligner)
        forward = WordModel(source, target, self._spelling[0], there)
        return Words(source, target, forward, WordModel(target, source, self._spelling[1], back))

    def step(self, earlier: Sequence[Round], given: Pairs) -> Round:
        last = earlier[-1] if earlier else Round([], list(SHAPE_PRIORS))
        sure = [link for link in last.links if link.score >= _SURE]
        words = self.words(sure, given)
        evidence: list[Evidence] = [words, Lengths(self.source, self.target, sure), *self._more]
        windows = self._pairing.by_translation(words.forward.whole)
        links, shares = align_monotone(windows, evidence, last.shares, self._threads)
        links = select_disjoint(links)
        return Round(
            select_disjoint([*links, *self._match_leftovers(links, words, evidence)]), shares
        )

    def _match_leftovers(
        self, links: list[Link], words: Words, evidence: list[Evidence]
    ) -> list[Link]:
        """An out-of-order pair needs log odds per unit near those of the monotone pairs."""
        is_free = np.ones(len(self.source), bool), np.ones(len(self.target), bool)
        for link in (link for link in links if link.score >= _SETTLED):
            is_free[0][link.source : link.source + link.source_count] = False
            is_free[1][link.target : link.target + link.target_count] = False
        sources, targets = map(np.flatnonzero, is_free)
        if not (len(sources) and len(targets)):
            return []
        sure = [
            link for link in links if link.score >= _SURE and link.source_count == link.target_count
        ]
        own, others = (np.array([link[n] for link in sure], int) for n in (0, 2))
        odds = sum(kind.of_pairs(own, others) for kind in evidence)
        usual = np.median(odds / (self._sizes[0][own] + self._sizes[1][others])) if sure else 0
        days = _days(self.source)[sources], _days(self.target)[targets], self._days
        vectors = weigh_tf_idf(words.glosses(sources), self.target.bags[targets])
        found, _ = nearest(*vectors, _CANDIDATES, _BUDGET, self._threads, days)
        candidates = np.where(found >= 0, targets[found], -1)
        return match_out_of_order(
            sources, candidates, evidence, self._sizes, _SHARE_OF_USUAL_ODDS * usual
        )


def _days(side: Side) -> Array:
    return np.repeat(side.days, np.diff(side.starts))
