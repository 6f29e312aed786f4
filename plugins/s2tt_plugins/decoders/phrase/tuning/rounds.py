"""The outer loop of MERT: decode, merge the n-best lists, optimise, repeat."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from s2tt._base.progress import steps
from s2tt._base.text.tokens import tokenise
from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.decoders.phrase import features as f
from s2tt_plugins.decoders.phrase.model import PhraseModel
from s2tt_plugins.decoders.phrase.search.derivations import Derivation
from s2tt_plugins.decoders.phrase.tuning.bleu import Reference, bleu
from s2tt_plugins.decoders.phrase.tuning.mert import Pool, optimise

log = logging.getLogger(__name__)

_LIST_SIZE = 60


class _Candidates:
    """One sentence's n-best lists, merged over the rounds."""

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._counts: dict[str, list[int]] = {}
        self.rows: dict[tuple[str, bytes], tuple[Array, list[int]]] = {}

    def add(self, derivations: list[Derivation]) -> list[int]:
        """The BLEU counts of the best."""
        texts = [" ".join(derivation.tokens).lower() for derivation in derivations]
        for text, derivation in zip(texts, derivations, strict=True):
            if text not in self._counts:
                self._counts[text] = self._reference.counts(text.split())
            features = derivation.features.astype(np.float32)
            self.rows[text, features.tobytes()] = features, self._counts[text]
        return self._counts[texts[0]]


def tune(
    model: PhraseModel,
    translate: Callable[[int, Array, int], list[Derivation]],
    references: Sequence[Sequence[str]],
    rounds: int,
    threads: int,
) -> None:
    """Weights are stored whenever they beat all before them, so an interruption loses nothing."""
    sentences = [
        _Candidates(Reference([tokenise(line.lower(), model.target_language) for line in lines]))
        for lines in zip(*references, strict=True)
    ]

    def run(weights: Array, number: int) -> list[int]:
        return sentences[number].add(translate(number, weights, _LIST_SIZE))

    weights, best = model.weights, -1.0
    for round_number in range(rounds + 1):
        with ThreadPoolExecutor(threads) as workers:
            results = workers.map(partial(run, weights), range(len(sentences)))
            value = bleu(np.sum(list(steps(results, "Translating", len(sentences))), axis=0))
        log.info("Round %d of %d: BLEU %.2f", round_number, rounds, value)
        if value > best:
            best = value
            model.store_weights(weights)
        if round_number < rounds:
            pool = _pool(sentences)
            weights = optimise(pool, weights, _free_features(pool), round_number, threads)
    log.info("Kept the weights with BLEU %.2f", best)


def _pool(sentences: list[_Candidates]) -> Pool:
    features, counts = zip(*(row for s in sentences for row in s.rows.values()), strict=True)
    starts = np.cumsum([0, *(len(sentence.rows) for sentence in sentences)])
    return Pool(np.array(features, np.float64), np.array(counts, np.int32), starts)


def _free_features(pool: Pool) -> Array:
    """A constant feature keeps its weight, so that tuning on text leaves the speech weights.

    The language model's weight is fixed too: it sets the scale of beams and posteriors.
    """
    firsts = pool.starts[:-1]
    spread = np.maximum.reduceat(pool.features, firsts) - np.minimum.reduceat(pool.features, firsts)
    is_free: Array = (spread > 1e-4).any(axis=0)
    is_free[[f.LANGUAGE_MODEL, f.UNKNOWN_WORDS]] = False
    is_free[f.PHRASES] = True
    return is_free
