import pytest

from tests.io.test_subtitles import cues, written
from tests.support.command import s2tt
from tests.support.segments import segment
from tests.support.subtitles import CASES

LONG = "Veuillez laisser vos sacs et vos manteaux ici, merci."


def speed(cue):
    start, end, lines = cue
    return 1000 * len(" ".join(lines)) / (end - start)


def test_the_last_cue_of_fast_speech_can_be_read():
    flags = "--from=en", "--to=en", "--format=srt"
    shown = cues(s2tt("translate", CASES / "reading-speed" / "fast.opus", *flags).stdout)
    assert speed(shown[-1]) <= 17
    assert max(map(speed, shown)) < 23


@pytest.mark.parametrize("limit", [10, 17])
def test_a_cue_takes_the_room_after_it(limit):
    (cue,) = cues(written("srt", [segment(LONG, 5, 6.2)], reading_speed=limit))
    assert (cue[0], speed(cue)) == (5000, pytest.approx(limit, abs=0.1))


@pytest.mark.parametrize("before", [(0, 1), (2, 5)], ids=["silence", "slow neighbour"])
def test_a_cue_takes_room_on_both_sides(before):
    talk = [segment("Bon.", *before), segment(LONG, 5, 7.2), segment("Oui.", 7.2, 10)]
    first, middle, last = cues(written("srt", talk))
    assert speed(middle) <= 17
    assert first[1] <= middle[0] < middle[1] <= last[0] <= 7700


def test_cues_stay_with_speech_that_is_too_fast():
    shown = cues(written("srt", [segment(LONG, 2 * n, 2 * n + 2) for n in range(40)]))
    assert all(abs(start - 2000 * n) <= 500 for n, (start, _, _) in enumerate(shown))
