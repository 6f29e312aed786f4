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
from s2tt_plugins.decoders.phrase.search.translation_options import PASSED_THROUGH, offer_for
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
    sounds: Sequence[Index] = (),
) -> list[Derivation]:
    """The best translations, best first. With the indexes of `sounds`, the symbols are phonemes."""
    if not graph.labels:
        return [Derivation([], weights * 0)]
    indexes = sounds or [table.index for table in model.tables]
    choices, words, trails = offer_for(graph, model, indexes, weights, copies_unknown=not sounds)
    future_costs = estimate_future_costs(graph.edges, choices)
    steps, goal = search(
        choices, words, future_costs, model.lm.slots, model.lm.start, weights, limits
    )
    taken, stops, features = best_derivations(steps, goal, choices, words, count)

    @cache
    def piece(choice: int) -> Piece:
        edges, row, entry = list[int](), choices.paths[choice], choices.entries[choice]
        while row >= 0:
            _, edge, row, _ = trails[row].tolist()
            edges.insert(0, edge)
        if choices.tables[choice] == PASSED_THROUGH:
            size = choices.word_stops[choice] - choices.word_starts[choice]
            return Piece(tuple(edges), (graph.labels[entry],)[:size], (edges[0],)[:size])
        table = model.tables[choices.tables[choice]]
        span = slice(*table.targets.starts[entry : entry + 2])
        tokens = tuple(table.target_words[token] for token in table.targets.tokens[span].tolist())
        places = table.links[span].tolist()
        return Piece(
            tuple(edges),
            tokens,
            tuple(edges[n] if n < len(edges) and not sounds else None for n in places),
        )

    bounds = pairwise([0, *stops.tolist()])
    return [
        Derivation([piece(choice) for choice in taken[first:stop].tolist()], row)
        for (first, stop), row in zip(bounds, features, strict=True)
    ]
