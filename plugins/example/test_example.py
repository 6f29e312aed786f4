from pathlib import Path

from s2tt import ConfusionNetwork
from s2tt.testing import check_recognizer, check_segmenter, load
from s2tt_example import CLAUSE, NBEST

SAMPLE = Path(__file__).parents[2] / "samples" / "harbour.flac"


def test_the_recognizer_conforms():
    check_recognizer(load(NBEST), SAMPLE)


def test_the_segmenter_conforms():
    check_segmenter(load(CLAUSE))


def test_cuts_after_a_long_enough_clause():
    network = ConfusionNetwork.from_words(["Well,", "it", "rains,", "so", "we", "stay."])
    assert load(CLAUSE, min_words=2).boundaries(network, "en") == [3]
