"""Triggers: the word pairs of highest mutual information over sentences."""

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt_plugins._alignment.pairs import Pairs, sentence


def mutual_information(pairs: Pairs) -> Array:
    """P(f, e) log(P(f, e) / P(f) P(e)) for each pair, over sentences; 0 where it is negative."""
    together, sources, targets = _presence(pairs)
    total = np.count_nonzero(np.diff(pairs.cell_starts))
    ratio = together * float(total) / sources[pairs.sources] / targets[pairs.targets]
    return np.maximum(0, together / total * np.log(ratio))


def among_best(information: Array, given: Array, count: int) -> Array:
    """Whether each pair is one of the `count` best of its `given` word."""
    order = np.lexsort((-information, given))
    sizes = np.bincount(given)
    ranks = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    chosen = np.zeros(len(order), bool)
    chosen[order[ranks < count]] = True
    return chosen & (information > 0)


@compiled
def _presence(pairs: Pairs) -> tuple[Array, Array, Array]:
    together = np.zeros(len(pairs.sources), np.int32)
    sources, targets = (
        np.zeros(pairs.source_words, np.int32),
        np.zeros(pairs.target_words, np.int32),
    )
    for n in range(len(pairs.cell_starts) - 1):
        source, target, cells = sentence(pairs, n)
        rows, columns = _first_places(source), _first_places(target)
        for j in columns:
            targets[target[j]] += 1
        for i in rows:
            sources[source[i]] += 1
            for j in columns:
                together[cells[i, j]] += 1
    return together, sources, targets


@compiled
def _first_places(words: Array) -> list[int]:
    return [i for i in range(len(words)) if words[i] not in words[:i]]
