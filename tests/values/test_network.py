import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import EPSILON, Arc, ConfusionNetwork, Edge, Lattice, Slot
from s2tt._values.segment import transcript_of
from tests.support.segments import network

sentences = st.lists(st.sampled_from(["a", "A,", "ship", "sheep", "left", "us."]), max_size=7)
nbest_lists = st.lists(
    st.tuples(sentences.map(" ".join), st.floats(0.01, 1)), min_size=1, max_size=6
)


def test_rivals_share_a_slot_and_extra_words_face_epsilon():
    heard = network(("the ship left", 0.6), ("the sheep left us", 0.4))
    assert [[(arc.word, arc.posterior) for arc in slot.arcs] for slot in heard.slots] == [
        [("the", 1.0)],
        [("ship", 0.6), ("sheep", 0.4)],
        [("left", 1.0)],
        [(EPSILON, 0.6), ("us", 0.4)],
    ]


def test_case_and_punctuation_are_no_doubt():
    (word,) = transcript_of(network(("Yes.", 0.5), ("yes,", 0.5))).words
    assert (word.word, word.confidence, word.alternatives) == ("Yes.", 1.0, ())


@given(nbest_lists)
def test_a_network_keeps_every_hypothesis_and_all_the_mass(nbest):
    heard = network(*nbest)
    assert heard.best.text == nbest[0][0]
    assert {path.text for path in heard.hypotheses(10)} == {text for text, _ in nbest}
    for slot in heard.slots:
        assert sum(arc.posterior for arc in slot.arcs) == pytest.approx(1)


@given(nbest_lists, st.integers(0, 7))
def test_cutting_loses_no_word(nbest, cut):
    heard = network(*nbest)
    parts = (heard.between(0, cut), heard.between(cut, len(heard)))
    assert " ".join(part.best.text for part in parts).split() == nbest[0][0].split()
    assert sum(path.posterior for path in parts[0].hypotheses(10)) == pytest.approx(1)


def test_one_best_has_no_other_path():
    alone = network(("the ship", 0.4), ("a sheep left", 0.6)).one_best()
    assert [(path.text, path.posterior) for path in alone.hypotheses(5)] == [("the ship", 1.0)]


def test_slots_without_paths_give_their_likeliest_combinations():
    slots = (Slot((Arc("a", 0.2), Arc("the", 0.8))), Slot((Arc("ship", 0.6), Arc(EPSILON, 0.4))))
    paths = ConfusionNetwork(slots).hypotheses(3)
    assert [path.text for path in paths] == ["the ship", "the", "a ship"]
    assert [path.posterior for path in paths] == pytest.approx([0.48, 0.32, 0.12])


def test_a_lattice_becomes_a_timed_network():
    edges = [(0, 1, "ice", 0.7), (1, 2, "cream", 1.0), (0, 2, "icecream", 0.3), (2, 3, EPSILON, 1)]
    lattice = Lattice(tuple(Edge(a, b, w, math.log(p)) for a, b, w, p in edges), (0, 0.4, 0.9, 1))
    words = transcript_of(lattice.to_network()).words
    assert [(w.word, w.start, w.end) for w in words] == [("ice", 0, 0.4), ("cream", 0.4, 0.9)]
    assert [w.confidence for w in words] == pytest.approx([0.7, 0.7])


@pytest.mark.parametrize(
    "build",
    [
        lambda: Slot(()),
        lambda: Slot((Arc("a", 1.5),)),
        lambda: Slot((Arc("a", math.nan),)),
        lambda: Slot((Arc("a", 1),), 2, 1),
        lambda: Lattice((Edge(1, 1, "loop", 0),)),
    ],
)
def test_impossible_values_are_refused(build):
    with pytest.raises(ValueError):
        build()
