"""The direct approach: translate a word's context, and look for the word that has it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from s2tt import ConfigurationError
from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.miners.lexicon import LexiconOptions
from s2tt_plugins.miners.lexicon.contexts import Vocabulary, transfer
from s2tt_plugins.miners.lexicon.counts import PREDICTIONS, predict_counts, smooth_counts
from s2tt_plugins.miners.lexicon.vectors import similarities, weigh_associations

_WINDOW_SHARE = 0.6
_SMALL_SHARE = 0.05


class Ranker(Protocol):
    def scores(self, terms: Array) -> Array:
        """For each of these source words, a score for every target word."""


@dataclass(frozen=True)
class Setting:
    """`pairs` holds the seed dictionary, as numbers of source and target words."""

    source: Vocabulary
    target: Vocabulary
    pairs: Array
    options: LexiconOptions
    threads: int
    general: tuple[Vocabulary, Vocabulary] | None = None

    def changed(self, **options: object) -> "Setting":
        return replace(self, options=self.options.model_copy(update=options))

    @cached_property
    def vectors(self) -> tuple[Array, Array]:
        """Each side's, in its own language."""
        general = self.general or (self.source, self.target)
        return self._vectors(self.source, general[0]), self._vectors(self.target, general[1])

    @cached_property
    def shared_vectors(self) -> tuple[Array, Array]:
        """Both over the target features that the dictionary reaches. Relations carry over."""
        source, target = self.vectors
        kinds = sparse.identity(source.shape[1] // len(self.source))
        bridge = sparse.kron(kinds, transfer(self.source, self.target, self.pairs), "csr")
        reached = np.flatnonzero(bridge.getnnz(axis=0))
        return (source @ bridge[:, reached]).tocsr(), target[:, reached]

    @cached_property
    def relations(self) -> list[str]:
        kinds = [
            {kind for *_, kind in side.text.dependencies} for side in (self.source, self.target)
        ]
        if not (shared := kinds[0] & kinds[1]) and self.options.contexts in ("mixed", "dependency"):
            raise ConfigurationError(f"{self.options.contexts} contexts need CoNLL-U on both sides")
        return sorted(shared)

    def _vectors(self, words: Vocabulary, general: Vocabulary) -> Array:
        options, parts = self.options, []
        if options.contexts != "dependency":
            parts.append(words.window_counts(options.window))
        if options.contexts != "window" and self.relations:
            parts.append(words.dependency_counts(self.relations))
        counts = sparse.hstack(parts, "csr")
        estimates = smooth_counts(counts, options.counts)
        if options.counts in PREDICTIONS:
            samples = (general.window_counts(options.window, s) for s in (_SMALL_SHARE, 1.0))
            estimates = predict_counts(estimates, options.counts, *samples)
        return weigh_associations(counts, estimates, options.association)


class Direct:
    def __init__(self, setting: Setting) -> None:
        self._parts = [(1.0, setting)]
        if setting.options.contexts == "mixed":
            shares = {"window": _WINDOW_SHARE, "dependency": 1 - _WINDOW_SHARE}
            self._parts = [
                (share, setting.changed(contexts=kind)) for kind, share in shares.items()
            ]

    def scores(self, terms: Array) -> Array:
        return sum(share * _compare(setting, terms) for share, setting in self._parts)


def _compare(setting: Setting, terms: Array) -> Array:
    source, target = setting.shared_vectors
    return similarities(source[terms], target, setting.options.similarity, setting.threads)
