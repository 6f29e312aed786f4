from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import ConfusionNetwork
from s2tt._config.registry import installed_plugins
from s2tt.testing import load
from s2tt_plugins.segmenters.sentence import SentenceOptions, SentenceSegmenter
from tests.support.segments import network


def cut(heard, **options):
    cuts = SentenceSegmenter(SentenceOptions(**options)).boundaries(heard, "en")
    return [heard.between(a, b).best.text for a, b in pairwise([0, *cuts, len(heard)])]


@pytest.mark.parametrize(
    "sentences",
    [
        ["The ship left.", "Who knows?", "I do!"],
        ["Mr. Morrel met J. Smith."],
        ['"Who?" he asked.', "Nobody."],
        ["« Qui ? »", "Personne."],
    ],
)
def test_sentences(sentences):
    assert cut(network((" ".join(sentences), 1))) == sentences


def test_a_long_pause_ends_a_segment():
    heard = network(("the ship left we stay", 1))
    slots = heard.slots[:3] + heard.with_offset(2).slots[3:]
    assert cut(replace(heard, slots=slots)) == ["the ship left", "we stay"]


def test_an_overlong_sentence_is_cut_at_a_comma():
    heard = network(("one two three, four five six seven eight", 1))
    assert cut(heard, max_words=6) == ["one two three,", "four five six seven eight"]


@given(st.lists(st.sampled_from(["a", "b,", "C.", ""]), max_size=60), st.integers(2, 9))
def test_no_segment_is_too_long(words, limit):
    segments = cut(ConfusionNetwork.from_words(words), max_words=limit)
    assert all(len(segment.split()) <= limit for segment in segments)
    assert " ".join(segments).split() == [word for word in words if word]


@pytest.mark.parametrize(("name", "first_cut"), [("ngram", 4), ("hidden-event", 6)])
def test_words_and_pauses_find_sentence_ends(name, first_cut):
    segmenter = load(installed_plugins().get("segmenter", name), max_words=12)
    heard = network(("thank you very much mr president we must now vote on the report", 1))
    paused = replace(heard, slots=heard.slots[:6] + heard.with_offset(0.8).slots[6:])
    assert first_cut in segmenter.boundaries(paused, "en")
    assert segmenter.boundaries(paused, "vi") == [6]
    cuts = segmenter.boundaries(network(("the " * 50, 1)), "en")
    assert max(b - a for a, b in pairwise([0, *cuts, 50])) <= 12


def test_a_hesitation_after_an_article_is_no_hidden_event():
    heard = network(("i want to see the house", 1))
    paused = replace(heard, slots=heard.slots[:5] + heard.with_offset(0.5).slots[5:])
    assert load(installed_plugins().get("segmenter", "hidden-event")).boundaries(paused, "en") == []
