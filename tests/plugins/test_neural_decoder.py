import pytest
import sacrebleu

from s2tt.interfaces import Decoding, Request, Rival
from s2tt_plugins.decoders.neural import mbr
from s2tt_plugins.decoders.neural.rivals import distinct_paths
from s2tt_plugins.estimators.posterior import PosteriorEstimator
from tests.support.segments import network

SHIP, SHEEP = "The ship left the harbour.", "The sheep left the harbour."


def request(heard):
    return Request(network=heard, source_language="en", target_language="fr")


@pytest.fixture
def decode(translator):
    return lambda heard: translator._pipeline.text.decoder.decode(request(heard))


def test_posteriors_can_overrule_the_best_path(decode):
    heard = network((SHEEP, 0.3), (SHIP, 0.7))
    assert "navire" in decode(heard).text
    assert "mouton" in decode(heard.one_best()).text
    assert "mouton" in decode(network((SHEEP, 0.9), (SHIP, 0.1))).text


def test_a_sure_network_costs_one_translation(decode):
    assert len(decode(network((SHIP, 0.95), (SHEEP, 0.05))).rivals) == 4
    assert len(decode(network((SHIP, 0.6), (SHEEP, 0.4))).rivals) == 8


def test_doubt_about_a_word_lands_on_its_translation(decode):
    def scores(heard):
        words = PosteriorEstimator().estimate(request(heard), decode(heard)).words
        return {word.word: word.score for word in words}

    sure, doubtful = scores(network((SHIP, 1))), scores(network((SHIP, 0.5), (SHEEP, 0.5)))
    assert doubtful["navire"] < sure["navire"] - 0.2
    assert doubtful["port."] == pytest.approx(sure["port."], abs=0.1)


def test_each_signal_lowers_a_score():
    def score(confidence=1.0, probability=1.0, agreement=1.0):
        heard = network(("ship", confidence), ("sheep", 1 - confidence))
        rivals = (Rival("navire", agreement), Rival("mouton", 1 - agreement))
        decoding = Decoding("navire", (probability,), rivals)
        return PosteriorEstimator().estimate(request(heard), decoding).score

    assert max(score(confidence=0.5), score(probability=0.5), score(agreement=0.5)) < score() - 0.03


def test_least_risk_prefers_agreement_to_the_heaviest():
    weights = {"un mouton sort": 0.4, "le navire part": 0.35, "le navire partit": 0.25}
    assert mbr.select(weights, weights).startswith("le navire")


def test_the_risk_is_chrf():
    texts = ("le navire a quitté le port", "le mouton quitte le le port tôt")
    expected = sacrebleu.sentence_chrf(texts[0], [texts[1]], beta=mbr._BETA).score / 100
    assert mbr._chrf(*map(mbr._profile, texts)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rival", "share", "count"),
    [
        ("The sheep left the harbour.", 0.4, 2),
        ("The sheep left the harbour.", 0.15, 1),
        ("the ship left a harbour,", 0.5, 1),
        ("The ship left the har bour.", 0.5, 1),
        ("The ship left no harbour.", 0.4, 2),
    ],
)
def test_a_rival_must_be_likely_and_mean_something_else(rival, share, count):
    heard = network(("The ship left the harbour.", 1 - share), (rival, share))
    paths = distinct_paths(heard, "en", 3)
    assert (len(paths), paths[0].text) == (count, "The ship left the harbour.")


def test_a_rival_that_stops_early_is_not_translated():
    heard = network(
        ("Hi, this is Elena and I will present our work.", 0.5), ("Hi, this is Elena", 0.5)
    )
    assert distinct_paths(heard, "en", 3) == [heard.best]
