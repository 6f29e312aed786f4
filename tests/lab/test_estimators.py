"""`train estimator`, `score` and `eval`, as a user runs them."""

import json
import random
import shutil
import tarfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from s2tt._config.loading import load_config
from s2tt._lab.evaluation import detection
from s2tt._pipeline.loader import load_plugin
from s2tt.confidence import Sentence
from s2tt_plugins.estimators.trained.fitting import Data, fit, select_features
from s2tt_plugins.estimators.trained.learners import LEARNERS
from s2tt_plugins.estimators.trained.predictors import Predictor
from tests.support.bitext import NOUNS, pairs, write_bitext
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR, ROOT

FR_EN = ("--from", "fr", "--to", "en")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A system that gets the noun of every other sentence wrong, and a model of its errors."""
    folder, chooser = tmp_path_factory.mktemp("estimator"), random.Random(0)
    write_bitext(folder, "utf-16")
    outputs = []
    for _, english in pairs():
        words = english.split()
        if len(words) > 3 and chooser.random() < 0.5:
            words[2] = chooser.choice(sorted(set(NOUNS.values()) - {words[2]}))
        outputs.append(" ".join(words))
    (folder / "output").write_text("\r\n".join(outputs), "utf-8-sig")
    ratings = (5 if a == b else 2 for a, (_, b) in zip(outputs, pairs(), strict=True))
    (folder / "ratings").write_text("\n".join(map(str, ratings)))
    flags = ("--post-edits=text.en", "--ratings=ratings", "--scale", 1, 5, "--output=model")
    result = s2tt("train", "estimator", "text.fr", "output", *FR_EN, *flags, cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder


def scored(folder, model, source, translation, *flags):
    (folder / "a").write_text(source)
    (folder / "b").write_text(translation)
    flags += ("--model", model) if model else ()
    result = s2tt("score", "a", "b", "--format", "json", *flags, cwd=folder)
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_trained_model_finds_the_wrong_word_and_knows_its_languages(folder):
    source = "Le phare noir voit Paris.\n\nLe phare noir voit Paris.\n"
    good, empty, bad = scored(
        folder, "model", source, "The black lighthouse sees Paris.\n\nThe black sheep sees Paris.\n"
    )
    assert empty["words"] == []
    assert bad["words"][2]["score"] < 0.5 < min(word["score"] for word in good["words"])
    assert bad["score"] < good["score"]
    refused = s2tt("score", "a", "b", "--model", "model", "--from", "de", cwd=folder)
    assert_one_error(refused, 2, "fr-en")


def test_eval_judges_scores_and_draws_them(folder):
    flags = ("--model", "model", "--format", "json")
    (folder / "scored").write_text(s2tt("score", "text.fr", "output", *flags, cwd=folder).stdout)
    flags = ("-r", "text.en", "--ratings", "ratings", "--scale", 1, 5, "--plots", "plots")
    result = s2tt("eval", "scored", *flags, "--format", "json", cwd=folder)
    (measures,) = json.loads(result.stdout)["systems"]
    assert measures["EER"] < 10
    assert measures["MAE"] <= measures["RMSE"] < 1
    assert min(measures["NCE"], measures["MCC"]) > 0.5 > measures["ECE"]
    for name in ("det", "reliability"):
        assert ElementTree.parse(folder / "plots" / f"{name}.svg").getroot().tag.endswith("svg")


def test_a_bitext_alone_is_enough(folder):
    flags = ("--bitext", "text.fr", "text.en", "--artificial", 40, "--estimator", "logistic")
    result = s2tt("train", "estimator", *flags, *FR_EN, "--select", "--output=own", cwd=folder)
    assert result.returncode == 0, result.stderr
    texts = "The black lighthouse sees Paris.\nThe sees black lighthouse Paris.\n"
    good, bad = scored(folder, "own", "Le phare noir voit Paris.\n" * 2, texts)
    assert bad["score"] < good["score"]


def test_the_default_scores_any_translation(tmp_path):
    source = "The captain has 15 ships.\n" * 2
    good, bad = scored(tmp_path, "", source, "Le capitaine a 15 navires.\nLe fromage a 50 navires.")
    assert 1 - bad["words"][1]["score"] > 3 * (1 - good["words"][1]["score"])
    assert good["doubts"] == []
    assert "number differs from the source" in [doubt["reason"] for doubt in bad["doubts"]]


def test_a_result_has_origins_and_doubts_with_reasons():
    result = s2tt("translate", HARBOUR, "--format=json", "--set=output.doubt_threshold=0.97")
    segments = json.loads(result.stdout)["segments"]
    assert all(d["reason"] for segment in segments for d in segment["translation"]["doubts"])
    assert any(segment["translation"]["doubts"] for segment in segments)
    origins = {
        word["word"]: segment["source"]["words"][word["origin"]]["word"]
        for segment in segments
        for word in segment["translation"]["words"]
    }
    assert origins["navire"] == "ship"


@pytest.mark.parametrize(
    ("flags", "status", "fragment"),
    [
        (("text.fr", "output", *FR_EN), 2, "--post-edits"),
        (("text.fr", "output", "--post-edits", "text.en"), 2, "--from"),
        (("text.fr", "output", "--tags", "ratings", *FR_EN), 1, "ratings: line 1"),
        (("text.fr", "text.en", "--post-edits", "text.en", *FR_EN), 1, "wrong words"),
        (("text.fr", "output", "--tags", "x", "--feature", "ngram", *FR_EN), 2, "ngrams"),
    ],
)
def test_what_cannot_be_learned_from_is_explained(folder, flags, status, fragment):
    result = s2tt("train", "estimator", *flags, "--output", "none", cwd=folder)
    assert_one_error(result, status, fragment)
    assert not (folder / "none").exists()


def test_a_damaged_model_is_named(folder, tmp_path):
    shutil.copytree(folder / "model", tmp_path / "model")
    for file in (tmp_path / "model").glob("words/*.npy"):
        file.write_bytes(file.read_bytes()[:50])
    result = s2tt("score", folder / "text.fr", folder / "output", "--model", tmp_path / "model")
    assert_one_error(result, 2, tmp_path / "model")


def test_a_stored_model_of_version_1_still_scores(tmp_path):
    with tarfile.open(ROOT / "tests/stored/estimator-1.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    estimator = load_plugin(load_config(None, {"estimator_model": tmp_path / "model"}), "estimator")
    texts = "Le phare noir voit Paris.", "The black sheep sees Paris."
    sentence = Sentence.from_texts(*texts, "fr", "en")
    words = estimator.estimate(sentence.request, sentence.decoding).words
    assert [word.word for word in words if word.score < 0.5] == ["sheep"]


def noisy_data(rows):
    generator = np.random.default_rng(0)
    x = generator.normal(size=(rows, 6)).astype(np.float32)
    y = generator.random(rows) < 1 / (1 + np.exp(-2 * x[:, 0] + x[:, 1] - 1))
    return Data(list("abcdef"), x, y, np.arange(rows) % 5, np.ones(rows, bool))


@pytest.mark.parametrize("method", LEARNERS)
def test_each_method_is_calibrated_and_survives_storage(method, tmp_path):
    predictor, _ = fit(noisy_data(1000), LEARNERS[method])
    predictor.save(tmp_path / "words")
    unseen = noisy_data(6000)
    scores = Predictor.open(tmp_path / "words").predict(unseen.x)
    assert scores == pytest.approx(predictor.predict(unseen.x), abs=1e-4)
    assert detection.equal_error_rate(scores, unseen.y) < 25
    assert detection.calibration_error(scores, unseen.y) < 0.05


@pytest.mark.parametrize("method", LEARNERS)
def test_each_method_learns_ratings(method):
    data = noisy_data(600)
    ratings = 1 / (1 + np.exp(-data.x[:, 0]))
    _, held_out = fit(replace(data, y=ratings), LEARNERS[method])
    assert np.abs(held_out - ratings).mean() < 0.6 * np.abs(ratings - 0.5).mean()


def test_selection_keeps_what_matters_and_drops_noise():
    assert {"a", "b"} <= set(select_features(noisy_data(300))) < set("abcdef")
