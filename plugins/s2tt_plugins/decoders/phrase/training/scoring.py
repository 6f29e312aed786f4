"""From extracted pairs to a phrase table: probabilities, smoothing, reordering and pruning."""

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt.training import Bitext, Corpus
from s2tt_plugins.decoders.phrase import TrainingOptions
from s2tt_plugins.decoders.phrase.features import AFTER, BEFORE, TABLE_SCORES
from s2tt_plugins.decoders.phrase.table import (
    NO_LINK,
    PhraseTable,
    build_index,
    extend,
    gather_runs,
    quantise,
    word_hashes,
)
from s2tt_plugins.decoders.phrase.training.lexicon import compute_lexical_weights

_ORIENTATION_PRIOR = 1.5
# In a large bitext, long singleton phrases are pruned: they are half the table and rarely used.
_LARGE = 5_000_000
_LONGEST_SINGLETON = 3


def score(bitext: Bitext, links: Array, instances: Array, options: TrainingOptions) -> PhraseTable:
    sources = _number_phrases(bitext.source, instances["source"], instances["source_length"])
    targets = _number_phrases(bitext.target, instances["target"], instances["target_length"])
    pairs = _dense(sources.astype(np.int64) << 32 | targets)
    example = np.empty(pairs.max() + 1, np.int32)
    example[pairs[::-1]] = np.arange(len(pairs), dtype=np.int32)[::-1]
    sources, targets, counts = (
        sources[example],
        targets[example],
        np.bincount(pairs, instances["count"]),
    )

    scores = np.empty((len(counts), TABLE_SCORES), np.int16)
    discount = _discount(counts) if options.smoothing else 0.0
    scores[:, 0] = quantise(_log_conditional(counts, targets, sources, discount))
    scores[:, 2] = quantise(_log_conditional(counts, sources, targets, discount))
    lexical = compute_lexical_weights(bitext, links)
    for column, side, words in zip((1, 3), ("source", "target"), lexical, strict=True):
        weights = (
            words.sums[instances[side] + instances[f"{side}_length"]] - words.sums[instances[side]]
        )
        scores[:, column] = quantise(np.bincount(pairs, weights * instances["count"]) / counts)
    for first, side in ((BEFORE, "before"), (AFTER, "after")):
        for orientation in range(3):
            seen = np.bincount(pairs, instances["count"] * (instances[side] == orientation))
            prior = _ORIENTATION_PRIOR * (seen.sum() + 1) / (counts.sum() + 3)
            scores[:, first + orientation] = quantise(
                np.log((seen + prior) / (counts + _ORIENTATION_PRIOR))
            )

    kept = _best_first(sources, scores, options.translations)
    if len(instances) > _LARGE:
        is_short = instances["source_length"][example[kept]] <= _LONGEST_SINGLETON
        kept = kept[is_short | (counts[kept] > 1)]
    return _table(
        bitext, instances[example[kept]], sources[kept], scores[kept], lexical[1].partners
    )


def _number_phrases(corpus: Corpus, places: Array, lengths: Array) -> Array:
    """Equal phrases get equal numbers."""
    return _dense(_hashes(word_hashes(corpus.words)[corpus.tokens], places, lengths))


def _dense(keys: Array) -> Array:
    """The rank of each key among the distinct ones, in less memory than `np.unique` takes."""
    order = np.argsort(keys)
    keys = keys[order]
    numbers = np.zeros(len(keys), np.int32)
    numbers[order[1:]] = np.cumsum(keys[1:] != keys[:-1], dtype=np.int32)
    return numbers


@compiled
def _hashes(symbols: Array, places: Array, lengths: Array) -> Array:
    keys = np.zeros(len(places), np.int64)
    for n, place in enumerate(places):
        for position in range(place, place + lengths[n]):
            keys[n] = extend(keys[n], symbols[position])
    return keys


def _discount(counts: Array) -> float:
    once, twice = int((counts <= 1).sum()), int(((counts > 1) & (counts <= 2)).sum())
    return min(0.9, once / max(1, once + 2 * twice))


def _log_conditional(counts: Array, given: Array, predicted: Array, discount: float) -> Array:
    """Kneser-Ney smoothing: the discounted mass is shared out by continuation counts."""
    taken = discount * np.minimum(counts, 1)
    shared = np.bincount(given, taken)[given] * np.bincount(predicted)[predicted] / len(counts)
    return np.log((counts - taken + shared) / np.bincount(given, counts)[given])


def _best_first(sources: Array, scores: Array, limit: int) -> Array:
    """The entries to keep, grouped by source phrase."""
    merit = np.dot(scores[:, :4], np.array([1, 1, 3, 1], np.int32))
    order = np.argsort((sources.astype(np.int64) << 32) - merit, kind="stable")
    sizes = np.bincount(sources)
    return order[np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes) < limit]


def _table(
    bitext: Bitext, entries: Array, groups: Array, scores: Array, partners: Array
) -> PhraseTable:
    entry_starts = np.append(np.flatnonzero(np.diff(groups, prepend=-1)), len(groups))
    heads, widths = entries[entry_starts[:-1]], entries["target_length"]
    sources = gather_runs(bitext.source.tokens, heads["source"], heads["source_length"])
    targets = gather_runs(bitext.target.tokens, entries["target"], widths)
    places = gather_runs(partners, entries["target"], widths).tokens - entries["source"].repeat(
        widths
    )
    is_inside = (places >= 0) & (places < entries["source_length"].repeat(widths))
    symbols = word_hashes(bitext.source.words)[sources.tokens]
    return PhraseTable(
        bitext.source.words,
        bitext.target.words,
        sources,
        entry_starts,
        targets,
        np.where(is_inside, places, NO_LINK).astype(np.uint8),
        scores,
        build_index(symbols, sources.starts, entry_starts[:-1], entry_starts[1:]),
    )
