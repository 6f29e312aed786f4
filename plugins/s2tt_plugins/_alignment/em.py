"""Expectation maximisation for both directions at once."""

from typing import NamedTuple

import numpy as np

from s2tt._base.progress import steps
from s2tt._lab.bitext.compiled import Array, compiled, map_chunks
from s2tt.training import Alignment
from s2tt_plugins._alignment.pairs import Pairs, sentence
from s2tt_plugins._alignment.posteriors import FARTHEST_JUMP, hmm_posteriors, independent_posteriors

_FLOOR = 1e-9
# Added to each word's total in the M step, so that rare words do not act as garbage collectors.
_SMOOTHING = 0.5


class Model(NamedTuple):
    """Column or row 0 is the forward direction. Counts have the same shape."""

    lexicon: Array
    target_nulls: Array
    source_nulls: Array
    jumps: Array


class Style(NamedTuple):
    """With `agree`, a link's expected count is the product of both directions' posteriors."""

    is_hmm: bool = False
    tension: float = 0.0
    null_prior: float = 0.08
    agree: bool = False


DIAGONAL = Style(tension=4.0)


def uniform_model(pairs: Pairs) -> Model:
    distances = np.abs(np.arange(-FARTHEST_JUMP, FARTHEST_JUMP + 1) - 1)
    jumps = np.tile(0.6**distances + 0.01, (2, 1))
    sizes = ((len(pairs.sources), 2), pairs.target_words, pairs.source_words)
    lexicon, target_nulls, source_nulls = (np.ones(size, np.float32) for size in sizes)
    return Model(lexicon, target_nulls, source_nulls, jumps.astype(np.float32))


def model_of_weights(pairs: Pairs, forward: Array, backward: Array) -> Model:
    """From any measure of association between the words of each pair."""
    model = uniform_model(pairs)
    for column, (weights, given) in enumerate(
        ((forward, pairs.sources), (backward, pairs.targets))
    ):
        model.lexicon[:, column] = weights / (np.bincount(given, weights)[given] + 1e-30) + _FLOOR
    model.target_nulls[:] = model.source_nulls[:] = 1e-3
    return model


def train(pairs: Pairs, schedule: list[Style], threads: int) -> Model:
    model = uniform_model(pairs)
    for style in steps(schedule, "Aligning"):
        model = _em_step(pairs, model, style, threads)
    return model


def posteriors(pairs: Pairs, model: Model, style: Style, threads: int) -> Alignment:
    forward, backward = (np.zeros(len(pairs.cells), np.uint8) for _ in range(2))
    map_chunks(
        lambda first, stop: _record(pairs, model, style, first, stop, forward, backward),
        len(pairs.cell_starts) - 1,
        threads,
    )
    return Alignment(forward, backward)


def _em_step(pairs: Pairs, model: Model, style: Style, threads: int) -> Model:
    def count(first: int, stop: int) -> Model:
        counts = Model(*(np.zeros(part.shape) for part in model))
        _count(pairs, model, style, first, stop, counts)
        return counts

    counts, *others = map_chunks(count, len(pairs.cell_starts) - 1, threads)
    for other in others:
        for total, part in zip(counts, other, strict=True):
            total += part
    for column, given in enumerate((pairs.sources, pairs.targets)):
        seen = counts.lexicon[:, column]
        model.lexicon[:, column] = seen / (np.bincount(given, seen) + _SMOOTHING)[given] + _FLOOR
    model.target_nulls[:] = counts.target_nulls / (counts.target_nulls.sum() + 1) + _FLOOR
    model.source_nulls[:] = counts.source_nulls / (counts.source_nulls.sum() + 1) + _FLOOR
    if style.is_hmm:
        model.jumps[:] = counts.jumps / (counts.jumps.sum(axis=1, keepdims=True) + 1) + 0.002
    return model


@compiled
def _link_posteriors(
    pairs: Pairs, model: Model, style: Style, n: int, jumps: Array
) -> tuple[Array, Array]:
    source, target, cells = sentence(pairs, n)
    forward = np.empty((len(target), len(source)), np.float32)
    backward = np.empty((len(source), len(target)), np.float32)
    for i in range(len(source)):
        for j in range(len(target)):
            forward[j, i], backward[i, j] = (
                model.lexicon[cells[i, j], 0],
                model.lexicon[cells[i, j], 1],
            )
    for way, (emissions, nulls) in enumerate(
        ((forward, model.target_nulls[target]), (backward, model.source_nulls[source]))
    ):
        if style.is_hmm:
            hmm_posteriors(emissions, nulls, style.null_prior, model.jumps[way], jumps[way])
        else:
            independent_posteriors(emissions, nulls, style.null_prior, style.tension)
    return forward, backward


@compiled
def _count(pairs: Pairs, model: Model, style: Style, first: int, stop: int, counts: Model) -> None:
    for n in range(first, stop):
        source, target, cells = sentence(pairs, n)
        if cells.size == 0:
            continue
        forward, backward = _link_posteriors(pairs, model, style, n, counts.jumps)
        free_sources, free_targets = np.ones(len(source)), np.ones(len(target))
        for i in range(len(source)):
            for j in range(len(target)):
                ahead, back = forward[j, i], backward[i, j]
                if style.agree:
                    ahead = back = ahead * back
                free_targets[j] -= ahead
                free_sources[i] -= back
                if ahead + back > 1e-6:
                    counts.lexicon[cells[i, j], 0] += ahead
                    counts.lexicon[cells[i, j], 1] += back
        for j in range(len(target)):
            counts.target_nulls[target[j]] += max(0.0, free_targets[j])
        for i in range(len(source)):
            counts.source_nulls[source[i]] += max(0.0, free_sources[i])


@compiled
def _record(
    pairs: Pairs, model: Model, style: Style, first: int, stop: int, forward: Array, backward: Array
) -> None:
    unused = np.zeros(model.jumps.shape)
    for n in range(first, stop):
        cell = pairs.cell_starts[n]
        if cell == pairs.cell_starts[n + 1]:
            continue
        ahead, back = _link_posteriors(pairs, model, style, n, unused)
        for i in range(back.shape[0]):
            for j in range(back.shape[1]):
                forward[cell] = min(255.0, 255 * ahead[j, i] + 0.5)
                backward[cell] = min(255.0, 255 * back[i, j] + 0.5)
                cell += 1
