from itertools import product

import numpy as np
import pytest

from s2tt._lab.bitext.pharaoh import link_lines
from s2tt._lab.bitext.symmetrisation import mean_posteriors, symmetrise
from s2tt.training import Alignment, Bitext, Corpus
from s2tt_plugins._alignment.pairs import index_pairs
from s2tt_plugins._alignment.posteriors import FARTHEST_JUMP, hmm_posteriors
from s2tt_plugins._alignment.triggers import mutual_information
from s2tt_plugins.aligners.triggers import trigger_table
from tests.support.bitext import pairs
from tests.support.command import assert_one_error, s2tt


def bitext_of(source, target):
    return Bitext(*(Corpus.from_sentences(map(str.split, side)) for side in (source, target)))


def test_hmm_posteriors_equal_a_sum_over_all_alignments():
    generator, null_prior = np.random.default_rng(0), 0.2
    emissions, nulls = generator.random((4, 3), np.float32), generator.random(4, np.float32)
    jumps, expected = generator.random(2 * FARTHEST_JUMP + 1, np.float32), np.zeros((4, 4))
    for links in product([0, 1, 2, -1], repeat=4):
        probability, position = 1.0, -1
        for j, i in enumerate(links):
            moves = jumps[FARTHEST_JUMP - position :][:3]
            linked = (1 - null_prior) * moves[i] / moves.sum() * emissions[j, i]
            probability *= linked if i >= 0 else null_prior * nulls[j]
            position = i if i >= 0 else position
        expected[range(4), links] += probability
    hmm_posteriors(emissions, nulls, null_prior, jumps, np.zeros(len(jumps)))
    assert emissions == pytest.approx(expected[:, :3] / expected[0].sum(), abs=1e-5)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("intersection", "0-0"),
        ("union", "0-0 0-1 0-5 3-3"),
        ("grow-diag-final-and", "0-0 0-1 3-3"),
    ],
)
def test_symmetrisation(method, expected):
    bitext, ways = bitext_of(["a b c d"], ["u v w x y z"]), np.zeros((2, 4, 6), np.uint8)
    ways[0, 0, [0, 1, 5]] = ways[1, 0, 0] = ways[1, 3, 3] = 255
    alignment = Alignment(*ways.reshape(2, -1))
    assert list(link_lines(bitext, symmetrise(bitext, alignment, method))) == [expected]
    assert set(mean_posteriors(alignment)) == {0, 128, 255}


def test_triggers_count_presence_not_frequency():
    index = index_pairs(bitext_of(["a a", "a", "b", "b"], ["x", "x x", "y", "x"]))
    expected = [0.5 * np.log(0.5 / (0.5 * 0.75)), 0.25 * np.log(0.25 / (0.5 * 0.25)), 0]
    assert mutual_information(index) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ("trig", [0.6, 0.2, 0.2, 0]),
        ("sym", [0.75, 0.25, 0, 0]),
        ("smooth", [0.625, 0.125, 0.25, 0]),
    ],
)
def test_trigger_tables(variant, expected):
    own, mutual = np.array([1, 1, 1, 0], bool), np.array([1, 1, 0, 0], bool)
    table = trigger_table(np.array([3.0, 1, 1, 0.5]), np.zeros(4, int), own, mutual, variant)
    assert table == pytest.approx(expected)


@pytest.fixture
def sides(tmp_path):
    for name, lines in zip(("fr", "en"), zip(*pairs(), strict=True), strict=True):
        (tmp_path / name).write_text("\n".join(["", *lines]).replace(".", " ."))
    return tmp_path / "fr", tmp_path / "en"


def test_the_command_writes_a_line_of_links_for_each_pair(sides):
    lines = s2tt("align", *sides).stdout.splitlines()
    assert lines[:2] == ["", "0-0 1-2 2-1 3-3 4-4 5-5"]
    assert len(lines) == 1 + len(list(pairs()))


def test_the_combiner_learns_the_conventions_of_its_gold_links(sides, tmp_path):
    flags = ("--aligner=combiner", f"--set=aligners.combiner.gold={tmp_path / 'gold'}")
    (tmp_path / "gold").write_text("\n" + "1-2 2-1 3-3\n" * 40)
    assert s2tt("align", *sides, *flags).stdout.splitlines()[60] == "1-2 2-1 3-3"
    (tmp_path / "gold").write_text("\n1-1 6-6\n")
    assert_one_error(s2tt("align", *sides, *flags), 1, "gold: line 2", "count from 0")
    assert_one_error(s2tt("align", *sides, flags[0]), 2, "gold links")
