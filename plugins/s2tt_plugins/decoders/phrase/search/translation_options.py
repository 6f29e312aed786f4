"""Translation options: the phrase table entries that match each span of the lattice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt_plugins._ngrams.table import EMPTY, UNKNOWN, advance
from s2tt_plugins.decoders.phrase import features as f
from s2tt_plugins.decoders.phrase.model import PhraseModel
from s2tt_plugins.decoders.phrase.moses import USUAL_ORIENTATIONS
from s2tt_plugins.decoders.phrase.search.graph import Edges, Graph
from s2tt_plugins.decoders.phrase.table import SCORE_UNIT, Index, extend, gather_runs

PASSED_THROUGH = -1
_MOST_FOR_A_SPAN = 30
_MOST_PATHS_FROM_A_NODE = 400


class TranslationOptions(NamedTuple):
    """Sorted by span, best first. `scores` omit the language model and reordering.

    An option is `entries[n]` of `tables[n]`, along `paths[n]`; or an edge that is PASSED_THROUGH.
    """

    origins: Array
    destinations: Array
    features: Array
    scores: Array
    estimates: Array
    word_starts: Array
    word_stops: Array
    tables: Array
    entries: Array
    paths: Array


class CollectedOptions(NamedTuple):
    """`words` are numbered as in the language model. A path is a row of `trails`."""

    options: TranslationOptions
    words: Array
    trails: Array


def collect_options(
    graph: Graph, model: PhraseModel, indexes: Sequence[Index], weights: Array, copies_unknown: bool
) -> CollectedOptions:
    edges, count = graph.edges, len(graph.labels)
    origins = np.repeat(np.arange(graph.final_node + 1), np.diff(edges.firsts))
    # Columns: origin, last edge, the row that this one extends or -1, length.
    trails = [np.column_stack([origins, np.arange(count), np.full(count, -1), np.ones(count, int)])]
    sums, is_known = [np.column_stack([edges.scores, edges.epsilons])], np.zeros(count, bool)
    parts = []
    for number, (table, index) in enumerate(zip(model.tables, indexes, strict=True)):
        found, found_sums, paths, entries = _match(edges, index, offset := sum(map(len, trails)))
        trails.append(found)
        sums.append(found_sums)
        matched = found[paths - offset]
        is_known[matched[matched[:, 3] == 1, 1]] = True
        features = np.zeros((len(entries), len(weights)))
        features[:, : f.TABLE_SCORES] = table.scores[entries] * SCORE_UNIT
        if number:
            features[:, f.OTHER_TABLES + number - 1] = 1
        starts = table.targets.starts
        lengths = starts[entries + 1] - starts[entries]
        words = model.lm_ids[number][
            gather_runs(table.targets.tokens, starts[entries], lengths).tokens
        ]
        parts.append((features, np.full(len(entries), number), entries, paths, lengths, words))

    unknown = np.flatnonzero(~is_known)
    labels = [graph.labels[edge] for edge in unknown]
    features = np.zeros((len(unknown), len(weights)))
    features[:, f.BEFORE : f.TABLE_SCORES] = USUAL_ORIENTATIONS
    features[:, f.UNKNOWN_WORDS] = [bool(label) for label in labels]
    lengths = np.array([bool(label) and copies_unknown for label in labels], np.int64)
    copies = [
        model.lm.ids.get(label, UNKNOWN) for label, n in zip(labels, lengths, strict=True) if n
    ]
    passed = np.full(len(unknown), PASSED_THROUGH)
    parts.append((features, passed, unknown, unknown, lengths, np.array(copies, np.int32)))
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    return _rank(edges, model, weights, np.concatenate(trails), np.concatenate(sums), columns)


def _rank(
    edges: Edges,
    model: PhraseModel,
    weights: Array,
    trails: Array,
    sums: Array,
    columns: list[Array],
) -> CollectedOptions:
    features, tables, entries, paths, lengths, words = columns
    features[:, f.PHRASES], features[:, f.TARGET_WORDS] = 1, lengths
    features[:, [f.RECOGNITION, f.EPSILONS]], features[:, f.SOURCE_WORDS] = (
        sums[paths],
        trails[paths, 3],
    )
    own_weights, stops = weights.copy(), np.cumsum(lengths)
    own_weights[f.BEFORE : f.TABLE_SCORES] = 0
    scores = np.einsum("ij,j", features, own_weights)
    estimates = scores + weights[f.LANGUAGE_MODEL] * _out_of_context(model.lm.slots, words, stops)
    origins, destinations = trails[paths, 0], edges.destinations[trails[paths, 1]]
    order = np.lexsort((-estimates, destinations, origins))
    spans = (origins << 32 | destinations)[order]
    order = order[np.arange(len(order)) - np.searchsorted(spans, spans) < _MOST_FOR_A_SPAN]
    parts = (
        origins,
        destinations,
        features,
        scores,
        estimates,
        stops - lengths,
        stops,
        tables,
        entries,
        paths,
    )
    return CollectedOptions(TranslationOptions(*(part[order] for part in parts)), words, trails)


@compiled
def _out_of_context(slots: Array, words: Array, stops: Array) -> Array:
    scores, position = np.zeros(len(stops)), 0
    for n, stop in enumerate(stops):
        state = EMPTY
        for word in words[position:stop]:
            score, state, _ = advance(slots, state, word)
            scores[n] += score
        position = stop
    return scores


@compiled
def _match(edges: Edges, index: Index, offset: int) -> tuple[Array, Array, Array, Array]:
    """The paths that spell a source phrase or its beginning, and the table's entries for them."""
    trails, paths, entries = [(0, 0, 0, 0)][:0], [0][:0], [0][:0]
    sums = [(0.0, 0.0)][:0]
    for origin in range(len(edges.firsts) - 1):
        # Breadth first, so that the limit prunes only the longest paths.
        waiting, taken, limit = (
            [(origin, 0, -1, 0, 0.0, 0.0)],
            0,
            len(trails) + _MOST_PATHS_FROM_A_NODE,
        )
        while taken < len(waiting) and (taken == 0 or len(trails) < limit):
            node, before, parent, length, score, epsilons = waiting[taken]
            taken += 1
            for edge in range(edges.firsts[node], edges.firsts[node + 1]):
                key, row = extend(before, edges.symbols[edge]), offset + len(trails)
                first, stop = (
                    np.searchsorted(index.keys, key),
                    np.searchsorted(index.keys, key, "right"),
                )
                place = np.searchsorted(index.prefixes, key)
                goes_on = place < len(index.prefixes) and index.prefixes[place] == key
                if not goes_on and first == stop:
                    continue
                trails.append((origin, edge, parent, length + 1))
                sums.append((score + edges.scores[edge], epsilons + edges.epsilons[edge]))
                for group in range(first, stop):
                    for entry in range(index.firsts[group], index.stops[group]):
                        paths.append(row)
                        entries.append(entry)
                if goes_on:
                    waiting.append((edges.destinations[edge], key, row, length + 1, *sums[-1]))
    found, totals = np.empty((len(trails), 4), np.int64), np.empty((len(trails), 2))
    for row in range(len(trails)):
        found[row], totals[row] = trails[row], sums[row]
    return found, totals, np.array(paths), np.array(entries)
