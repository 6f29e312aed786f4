"""The compiled search against trying everything."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from s2tt import Edge, Lattice
from s2tt_plugins.decoders.phrase import features as f
from s2tt_plugins.decoders.phrase.model import PhraseModel
from s2tt_plugins.decoders.phrase.moses import USUAL_ORIENTATIONS
from s2tt_plugins.decoders.phrase.search.beam import Limits
from s2tt_plugins.decoders.phrase.search.derivations import derive
from s2tt_plugins.decoders.phrase.search.graph import graph_of
from s2tt_plugins.decoders.phrase.table import SCORE_UNIT
from s2tt_plugins.decoders.phrase.tuning.bleu import Reference, bleu
from s2tt_plugins.decoders.phrase.tuning.mert import best_step

word = st.sampled_from(["le", "navire", "mouton", "rouge", "quitte", "paris", "zèbre", ""])
loss = st.floats(-2, 0)


@st.composite
def lattices(draw):
    length = draw(st.integers(1, 4))
    spans = [(n, n + 1) for n in range(length)]
    spans += draw(
        st.lists(st.sampled_from([(a, b) for b in range(length + 1) for a in range(b)]), max_size=3)
    )
    return Lattice(tuple(Edge(*span, draw(word), draw(loss)) for span in spans))


@pytest.fixture(scope="module")
def model(trained):
    return PhraseModel(trained)


@pytest.fixture(scope="module")
def entries(model):
    (table,) = model.tables
    found = {}
    for n in range(len(table.entry_starts) - 1):
        source = tuple(
            table.source_words[t]
            for t in table.sources.tokens[slice(*table.sources.starts[n : n + 2])]
        )
        found[source] = [
            (
                [
                    table.target_words[t]
                    for t in table.targets.tokens[slice(*table.targets.starts[e : e + 2])]
                ],
                table.scores[e] * SCORE_UNIT,
                0,
            )
            for e in range(*table.entry_starts[n : n + 2])
        ]
    return found


def paths(lattice, node=0):
    if node == lattice.final_node:
        yield ()
    for edge in lattice.edges:
        if edge.origin == node:
            yield from ((edge, *rest) for rest in paths(lattice, edge.destination))


def segmentations(words, entries, start=0):
    if start == len(words):
        yield ()
    for end in range(start + 1, len(words) + 1):
        copied = [([words[start]], np.array([0] * 4 + USUAL_ORIENTATIONS), 1)] * (end == start + 1)
        for entry in entries.get(words[start:end], copied):
            yield from (
                ((start, end, *entry), *rest) for rest in segmentations(words, entries, end)
            )


def everything(lattice, model, entries, reorder):
    """The tokens and features of every derivation."""
    worded = {(edge.origin, edge.destination) for edge in lattice.edges if edge.word}
    for path in paths(lattice):
        words = tuple(edge.word for edge in path if edge.word)
        for phrases in segmentations(words, entries):
            for order in permutations(phrases) if reorder else [phrases]:
                row, tokens, (begin, end, earlier) = np.zeros(len(model.weights)), [], (0, 0, None)
                for start, stop, target, scores, is_unknown in order:
                    turn = f.MONOTONE if start == end else f.SWAP if stop == begin else f.JUMP
                    row[: f.BEFORE] += scores[: f.BEFORE]
                    row[f.BEFORE + turn] += scores[f.BEFORE + turn]
                    row[f.AFTER + turn] += 0 if earlier is None else earlier[f.AFTER + turn]
                    row[[f.DISTORTION, f.PHRASES, f.UNKNOWN_WORDS]] += (
                        abs(start - end),
                        1,
                        is_unknown,
                    )
                    tokens, begin, end, earlier = tokens + target, start, stop, scores
                if not words:
                    row[[f.BEFORE, f.PHRASES]] = USUAL_ORIENTATIONS[0], 1
                row[f.LANGUAGE_MODEL] = sum(s.log_probability for s in model.lm.score(tokens))
                row[[f.TARGET_WORDS, f.SOURCE_WORDS]] = len(tokens), max(1, len(words))
                row[[f.RECOGNITION, f.EPSILONS]] = (
                    sum(e.score for e in path),
                    sum((e.origin, e.destination) in worded for e in path if not e.word),
                )
                yield tuple(tokens), row


def searched(lattice, model, weights, distortion):
    graph = graph_of(
        lattice, str.split, lambda s, n: weights[f.RECOGNITION] * s + weights[f.EPSILONS] * n
    )
    return derive(graph, model, weights, Limits(5000, distortion, np.inf), 5)


@settings(max_examples=150)
@given(lattices(), st.integers(0, 1000), st.booleans())
def test_the_n_best_are_those_of_exhaustive_search(model, entries, lattice, seed, reorder):
    weights = model.weights + np.random.default_rng(seed).normal(0, 0.3, len(model.weights))
    # In a lattice a jump is measured along the shortest way, which need not be the path taken.
    is_single_path = len(lattice.edges) == lattice.final_node
    weights[f.DISTORTION] *= is_single_path
    best = {}
    for tokens, row in everything(lattice, model, entries, reorder):
        best[tokens] = max(best.get(tokens, -np.inf), row @ weights)
    found = searched(lattice, model, weights, 10 * reorder)
    scores = [derivation.features @ weights for derivation in found]
    assert scores == pytest.approx(sorted(best.values(), reverse=True)[:5], abs=1e-4)
    assert scores == pytest.approx([best[tuple(d.tokens)] for d in found], abs=1e-4)


@pytest.mark.parametrize("limit", [2, 3, 5])
def test_no_jump_exceeds_the_limit_even_when_jumps_are_rewarded(model, limit):
    weights = model.weights.copy()
    weights[f.DISTORTION] = 5
    lattice = Lattice(tuple(Edge(n, n + 1, f"w{n}", 0) for n in range(9)))
    order = [int(token[1:]) for token in searched(lattice, model, weights, limit)[0].tokens]
    assert sorted(order) == list(range(9))
    assert max(abs(b - a - 1) for a, b in zip([-1, *order], order, strict=False)) == limit


@given(st.integers(0, 1000))
def test_the_line_search_is_as_good_as_a_fine_grid(seed):
    generator, reference = np.random.default_rng(seed), Reference([list("abcdef")])
    counts = np.array(
        [reference.counts([w for w in "abcdef" if generator.random() < 0.8]) for _ in range(20)],
        np.int32,
    )
    scores, slopes = generator.normal(0, 0.2, 20), generator.normal(0, 1, 20)

    def value(step):
        winners = (scores + step * slopes).reshape(4, 5).argmax(axis=1) + np.arange(0, 20, 5)
        return bleu(counts[winners].sum(axis=0))

    step = best_step(scores, slopes, counts, np.arange(0, 21, 5))
    assert value(step) >= max(map(value, np.linspace(-0.299, 0.299, 200))) - 0.011
