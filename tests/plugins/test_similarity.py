"""The multilingual encoder behind the built-in scores, and doing without it."""

import logging

import numpy as np
import pytest

from s2tt._config.loading import load_config
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.pipeline import Pipeline
from s2tt.confidence import Sentence
from tests.support import models
from tests.support.command import s2tt

WRONG = "The captain has two ships.", "Le fromage a deux navires.", "en", "fr"


def scores(texts, **settings):
    sentence = Sentence.from_texts(*texts)
    estimator = load_plugin(load_config(None, settings), "estimator")
    return [word.score for word in estimator.estimate(sentence.request, sentence.decoding).words]


def plain_scores(texts):
    return scores(texts, **{"estimators.trained.use_encoder": False})


@pytest.fixture(scope="module")
def similarity():
    return load_plugin(load_config(), "feature", "similarity")


@pytest.fixture
def lacking(tmp_path):
    """A store without the encoder. The hub of the tests has none either."""
    return str(models.own_store(tmp_path, (models.BASE, models.T5)))


@pytest.mark.parametrize(
    ("text", "language", "wrong"),
    [
        ("Le capitaine a vendu son fromage hier.", "fr", "fromage"),
        ("Der Bäcker hat gestern sein Schiff verkauft.", "de", "Bäcker"),
        ("Капитан вчера продал свой огурец.", "ru", "огурец."),
    ],
)
def test_a_fluent_wrong_word_scores_lowest_from_the_text_alone(text, language, wrong):
    found = scores(("The captain sold his ship yesterday.", text, "en", language))
    assert text.split()[np.argmin(found)] == wrong


def test_words_past_the_encoders_length_and_words_without_pieces_are_measured(similarity):
    long = " ".join(["Donaudampfschifffahrt"] * 200)
    sentence = Sentence.from_texts(f"{long} \u200d ship", f"{long} \u200d Schiff", "en", "de")
    found = similarity.measure(sentence)["best"]
    assert (len(found), np.isfinite(found).all()) == (len(sentence.words), True)
    assert found[-1] > 0.7


@pytest.mark.parametrize("texts", [("It is cold.", "天气很冷。", "en", "zh"), (*WRONG[:3], "sw")])
def test_it_is_not_used_for_a_language_that_it_would_wrong(texts):
    assert scores(texts) == plain_scores(texts)


def test_the_fast_preset_does_without():
    assert scores(WRONG, preset="fast") == plain_scores(WRONG) != scores(WRONG)


def test_a_refused_download_is_told_once_and_the_plain_model_serves(lacking, caplog):
    with caplog.at_level(logging.INFO):
        for _ in range(2):
            Pipeline(load_config(None, {"cache_dir": lacking})).prepare("en", "fr")
    own = (record.getMessage() for record in caplog.records if record.name.startswith("s2tt"))
    (line,) = (message for message in own if models.ENCODER in message)
    assert line.endswith("so fewer errors are marked")
    assert scores(WRONG, cache_dir=lacking) == plain_scores(WRONG)


def test_scoring_a_text_asks_for_it(lacking, tmp_path):
    for name, text in zip("ab", WRONG, strict=False):
        (tmp_path / name).write_text(text)
    flags = "--from=en", "--to=fr", f"--set=cache_dir={lacking}"
    result = s2tt("score", "a", "b", *flags, cwd=tmp_path)
    assert (result.returncode, f"Cannot get {models.ENCODER}" in result.stderr) == (0, True)
