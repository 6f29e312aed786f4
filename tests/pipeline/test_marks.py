"""The shipped estimator's marks, their other readings, and omissions, with the real translator."""

import io
from dataclasses import replace

import pytest

from s2tt._config.loading import load_config
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.formats import render
from s2tt._io.subtitles.text import print_scored
from s2tt._io.subtitles.writer import Heading
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.scoring.readings import readings_of
from s2tt._values.segment import doubtful_words
from s2tt.confidence import Sentence
from s2tt.interfaces import Request
from s2tt_plugins.features.frequency import Frequency
from tests.support.places import ROOT
from tests.support.segments import network

UNSURE = network(
    ("I saw the ship from my window.", 0.3),
    ("I saw the sheep from my window.", 0.28),
    ("I saw the chip from my window.", 0.22),
    ("I saw the shape from my window.", 0.2),
)


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline(load_config(None, {"decoders.neural.max_hypotheses": 1}))


def request(heard, target="fr", **more):
    return Request(network=heard, source_language="en", target_language=target, **more)


def test_a_misheard_word_has_its_other_reading_translated(pipeline):
    segment = pipeline.translate(request(UNSURE), 0)
    (doubt,) = segment.translation.doubts
    words = [word.word for word in segment.translation.words]
    assert (words[doubt.first : doubt.stop], doubt.alternative) == (["navire"], "moutons")
    print_scored(segment.translation, None, line := io.StringIO())
    assert "navire, or perhaps mouton" in line.getvalue()
    assert "(moutons?)" in render("html", OutputSettings(), Heading("a", "en", "fr"), [segment])


def test_a_hurried_final_keeps_its_doubts_and_a_partial_has_none(pipeline):
    hurried = request(UNSURE, draft=True)
    assert pipeline.translate(hurried, 0).translation.doubts
    assert not any(
        doubtful_words(pipeline.translate(hurried, 0, is_partial=True).translation, None)
    )


@pytest.mark.parametrize("target", ["fr", "de", "ro"])
def test_plain_speech_that_was_heard_well_has_no_mark(pipeline, target):
    for text in ("The weather was cold, but the sea was calm.", "So what is our solution?"):
        translation = pipeline.translate(request(network((text, 1.0)), target), 0).translation
        assert (translation.doubts, translation.score > 0.85) == ((), True)


def test_what_is_left_out_is_named_at_its_place(pipeline):
    said = request(network(("The old wooden ship left the harbour in the morning.", 1.0)))
    decoding = pipeline.text.decode(said)
    text = "Le vieux navire a quitté le port dans la matinée."
    links = ((0, 0), (1, 1), (3, 2), (4, 3), (4, 4), (5, 5), (6, 6), (7, 7), (8, 8), (9, 9))
    lacking = replace(pipeline.text.force_decode(said, text), source=decoding.source, links=links)
    scored = pipeline.text.score(said, replace(lacking, rivals=decoding.rivals))
    (doubt,) = pipeline.text.explain(said, lacking, scored).doubts
    assert (doubt.kind, doubt.first) == ("omission", 1)
    assert doubt.reason == "“wooden” seems to be left out"


def test_a_reading_is_a_whole_stretch_of_one_path_and_differs_in_meaning():
    heard = network(
        ("I want ice cream in the data set", 0.4),
        ("I want I scream in a data set", 0.3),
        ("I want ice cream in the dataset", 0.3),
    )
    assert [reading.text for reading in readings_of(heard, "en")] == ["I scream"]


def test_compounds_and_elisions_are_words_and_inventions_are_not():
    for text, language, expected in (
        ("Textvereinfachungsmodell Korplorbe", "de", [False, True]),
        ("l'arc-en-ciel jetonifiage", "fr", [False, True]),
    ):
        sentence = Sentence.from_texts("two words", text, "en", language)
        assert Frequency().measure(sentence)["non_word"] == expected


def test_a_config_of_the_first_release_takes_the_estimators_threshold():
    old = ROOT / "tests/releases/f86a363/config.toml"
    assert load_config(old).output.doubt_threshold is None
    assert load_config(old, {"output.doubt_threshold": "0.3"}).output.doubt_threshold == 0.3


def test_a_reason_quotes_the_whole_other_reading_and_no_fragment_of_it(pipeline):
    heard = network(
        ("So if counterfactuals are valuable, how can we make them?", 0.35),
        ("So if kind of actuals are valuable, how can we make them?", 0.33),
        ("So if you can't affect rules are valuable, how can we make them?", 0.32),
    )
    reasons = [doubt.reason for doubt in pipeline.translate(request(heard), 0).translation.doubts]
    assert "“counterfactuals” may have been “kind of actuals”" in reasons


def test_a_reading_in_title_case_gets_the_case_of_what_was_heard():
    heard = network(("We study alone burrowings here", 0.6), ("We study Loan Borrowings here", 0.4))
    assert [reading.text for reading in readings_of(heard, "en")] == ["loan borrowings"]
