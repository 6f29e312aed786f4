"""Counting n-grams and smoothing them, one order at a time."""

from dataclasses import dataclass

import numpy as np

from s2tt._base.progress import steps
from s2tt._lab.bitext.compiled import Array
from s2tt.training import Corpus
from s2tt_plugins._ngrams.table import BEGIN, END, SPECIAL_WORDS, Level, NgramModel
from s2tt_plugins.lms.kneser_ney import KneserNeyOptions

_DISCOUNTS_OF_TINY_TEXTS = (0.0, 0.5, 1.0, 1.5)


@dataclass(frozen=True)
class _Counted:
    """`contexts` lack the last word and `suffixes` the first. Both index the order below."""

    contexts: Array
    suffixes: Array
    words: Array
    counts: Array
    opens_sentence: Array


def estimate(corpus: Corpus, options: KneserNeyOptions) -> NgramModel:
    words, stream = _stream(corpus, options.backward)
    orders = _count(stream, len(words), options.order)
    levels: list[Level] = []
    lower = np.array([1 / (len(words) - 1)])
    kept_below = np.ones(1, bool)
    for length, ngrams in enumerate(orders, start=1):
        counts = ngrams.counts
        if length < len(orders):
            # Below the highest order, use continuation counts: the distinct words seen before.
            variety = np.bincount(orders[length].suffixes, minlength=len(counts))
            counts = np.where(ngrams.opens_sentence, counts, variety)
        counts = counts * (ngrams.words != BEGIN)
        kept = (ngrams.counts >= options.min_count) | (length < options.prune_from)
        own = (counts - discounts(counts)[np.minimum(counts, 3)]) * kept
        totals = np.bincount(ngrams.contexts, counts, len(lower))
        left = totals - np.bincount(ngrams.contexts, own, len(lower))
        backoffs = np.divide(left, totals, out=np.ones(len(lower)), where=totals > 0)
        lower = own / totals[ngrams.contexts] + backoffs[ngrams.contexts] * lower[ngrams.suffixes]
        if not kept.any():
            break
        if levels:
            levels[-1].backoffs[:] = np.log(backoffs[kept_below])
        contexts = (np.cumsum(kept_below) - 1)[ngrams.contexts[kept]]
        scores = np.where(ngrams.words == BEGIN, -99 * np.log(10), np.log(lower))[kept]
        levels.append(Level(contexts, ngrams.words[kept], scores, np.zeros(len(scores))))
        kept_below = kept
    return NgramModel.from_levels(words, levels, options.backward)


def discounts(counts: Array) -> Array:
    """For counts of 0, 1, 2, and 3 or more."""
    n = np.bincount(np.minimum(counts, 5), minlength=6)
    if n[1:5].all():
        ratio = n[1] / (n[1] + 2 * n[2])
        amounts = [k - (k + 1) * ratio * n[k + 1] / n[k] for k in (1, 2, 3)]
        if min(amounts) > 0:
            return np.array([0.0, *amounts])
    return np.array(_DISCOUNTS_OF_TINY_TEXTS)


def _stream(corpus: Corpus, backward: bool) -> tuple[list[str], Array]:
    """All sentences that are not empty in a row, each between its boundary marks."""
    plain = [SPECIAL_WORDS[0] if word in SPECIAL_WORDS else word for word in corpus.words]
    named = Corpus.from_sentences([SPECIAL_WORDS, plain])
    tokens, lengths = named.tokens[len(SPECIAL_WORDS) :][corpus.tokens], corpus.lengths
    if backward:
        tokens, lengths = tokens[::-1], lengths[::-1]
    seams = np.cumsum(lengths[lengths > 0])[:-1]
    joined = np.insert(tokens, seams.repeat(2), np.tile([END, BEGIN], len(seams)))
    return named.words, np.concatenate([[BEGIN], joined, [END]])


def _count(stream: Array, vocabulary: int, order: int) -> list[_Counted]:
    every, nothing = np.arange(vocabulary), np.zeros(vocabulary, np.int64)
    counts = np.bincount(stream, minlength=vocabulary)
    orders = [_Counted(nothing, nothing, every, counts, every == BEGIN)]
    # The number of the n-gram that ends at each position, or -1 if it would cross a boundary.
    ending = stream
    for _ in steps(range(1, order), "Counting n-grams"):
        places = 1 + np.flatnonzero((ending[:-1] >= 0) & (stream[1:] != BEGIN))
        if not len(places):
            break
        keys, numbers = np.unique(
            ending[places - 1] * vocabulary + stream[places], return_inverse=True
        )
        contexts, words = np.divmod(keys, vocabulary)
        suffixes = np.empty(len(keys), np.int64)
        suffixes[numbers] = ending[places]
        opens = orders[-1].opens_sentence[contexts]
        orders.append(_Counted(contexts, suffixes, words, np.bincount(numbers), opens))
        ending = np.full(len(stream), -1)
        ending[places] = numbers
    return orders
