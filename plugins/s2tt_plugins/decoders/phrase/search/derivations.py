"""Running the search, and reading its results as words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.decoders.phrase.model import PhraseModel
from s2tt_plugins.decoders.phrase.search.beam import Limits, search
from s2tt_plugins.decoders.phrase.search.future_costs import estimate_future_costs
from s2tt_plugins.decoders.phrase.search.graph import Graph
from s2tt_plugins.decoders.phrase.search.nbest import best_derivations
from s2tt_plugins.decoders.phrase.search.translation_options import PASSED_THROUGH, collect_options
from s2tt_plugins.decoders.phrase.table import Index


@dataclass(frozen=True)
class Piece:
    """One phrase: the edges that it translates, its tokens, and the edge behind each or None."""

    edges: tuple[int, ...]
    tokens: tuple[str, ...]
    links: tuple[int | None, ...]


@dataclass(frozen=True)
class Derivation:
    pieces: list[Piece]
    features: Array

    @property
    def tokens(self) -> list[str]:
        return [token for piece in self.pieces for token in piece.tokens]


def derive(
    graph: Graph,
    model: PhraseModel,
    weights: Array,
    limits: Limits,
    count: int,
    phonetic: Sequence[Index] = (),
) -> list[Derivation]:
    """The best translations, best first. With `phonetic` indexes, the symbols are phonemes."""
    if not graph.labels:
        return [Derivation([], weights * 0)]
    indexes = phonetic or [table.index for table in model.tables]
    options, words, trails = collect_options(
        graph, model, indexes, weights, copies_unknown=not phonetic
    )
    future_costs = estimate_future_costs(graph.edges, options)
    steps, goal = search(
        options, words, future_costs, model.lm.slots, model.lm.start, weights, limits
    )
    taken, stops, features = best_derivations(steps, goal, options, words, count)

    @cache
    def piece(option: int) -> Piece:
        edges, row, entry = list[int](), options.paths[option], options.entries[option]
        while row >= 0:
            _, edge, row, _ = trails[row].tolist()
            edges.insert(0, edge)
        if options.tables[option] == PASSED_THROUGH:
            size = options.word_stops[option] - options.word_starts[option]
            return Piece(tuple(edges), (graph.labels[entry],)[:size], (edges[0],)[:size])
        table = model.tables[options.tables[option]]
        span = slice(*table.targets.starts[entry : entry + 2])
        tokens = tuple(table.target_words[token] for token in table.targets.tokens[span].tolist())
        places = table.links[span].tolist()
        return Piece(
            tuple(edges),
            tokens,
            tuple(edges[n] if n < len(edges) and not phonetic else None for n in places),
        )

    bounds = pairwise([0, *stops.tolist()])
    return [
        Derivation([piece(option) for option in taken[first:stop].tolist()], row)
        for (first, stop), row in zip(bounds, features, strict=True)
    ]
