import json
from dataclasses import replace
from types import SimpleNamespace

import pytest

from s2tt import Arc, ConfusionNetwork, Slot, Translator
from s2tt._config.loading import load_config
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.phonetics.confusions import Confusions, estimate
from s2tt._pipeline.phonetics.dictionary import load_dictionary
from s2tt._pipeline.phonetics.expansion import Phonetics
from s2tt.interfaces import Request, Speech
from s2tt.testing import check_recognizer
from s2tt_plugins.recognizers.best_of import BestOf, BestOfOptions
from tests.support import audio, bitext
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR, ROOT

HEARD_AND_SAID = [("the sheep", "the ship"), ("we see", "we see"), ("a tip", "a trip")]


def network(*words):
    return ConfusionNetwork(tuple(Slot((Arc(*word),)) for word in words))


@pytest.fixture
def confusions(tmp_path):
    replace(estimate(HEARD_AND_SAID, load_dictionary("", "en")), h=0.4).save(
        tmp_path / "confusions.json"
    )
    return str(tmp_path / "confusions.json")


def test_the_matrix_counts_errors_and_missing_phonemes_and_h():
    found = estimate(HEARD_AND_SAID, load_dictionary("", "en"))
    assert found.matrix["IY"] == pytest.approx({"IY": 2 / 3, "IH": 1 / 3}, abs=1e-4)
    assert set(found.matrix[""]) == {"", "R"}
    assert found.h == pytest.approx(5.5 / 7, abs=1e-3)


def test_any_pronunciation_of_the_reference_counts_as_right():
    matrix = estimate([("thee", "the")], load_dictionary("", "en")).matrix
    assert matrix["IY"] == {"IY": 1}


def test_widening_follows_the_recognisers_confidence():
    model = Confusions({"a": {"a": 0.6, "b": 0.3, "": 0.1}}, 0.5, {})
    assert model.widened("a", 0.2) == pytest.approx({"a": 0.6, "b": 0.3, "": 0.1})
    assert model.widened("a", 1.0) == {"a": 1, "b": 0, "": 0}


def test_a_stored_matrix_of_version_1_opens():
    assert Confusions.load(ROOT / "tests/stored/confusions-1.json").matrix["IY"]["IH"] > 0.3


def test_only_doubtful_words_get_sound_alikes(confusions):
    widen = Phonetics(confusions, "", "en").with_sound_alikes
    assert [p.text for p in widen(network(("the", 1), ("sheep", 0.4))).hypotheses(5)] == [
        "the sheep",
        "the ship",
    ]
    assert [p.text for p in widen(network(("the", 1), ("sheep", 1))).hypotheses(5)] == ["the sheep"]


def test_phonemes_are_translated_whatever_words_they_were_heard_as(tmp_path, confusions):
    french, english = bitext.write_bitext(tmp_path)
    s2tt(
        "train",
        "translator",
        english,
        french,
        "--from=en",
        "--to=fr",
        "--output",
        tmp_path / "model",
    )
    settings = {
        "model": tmp_path / "model",
        "phonetics.confusions": confusions,
        "cache_dir": str(tmp_path),
    }
    heard = network(
        ("the", 1), ("red", 1), ("sheep", 0.1), ("leaves", 1), ("the", 1), ("harbor", 1)
    )
    request = Request(network=heard, source_language="en", target_language="fr")
    by_words, by_sounds = (
        load_plugin(load_config(None, settings | {"decoders.phrase.phonetic": flag}), "decoder")
        .decode(request)
        .text
        for flag in (False, True)
    )
    assert "mouton" in by_words and "harbor" in by_words
    assert by_sounds.rstrip(".") == "Le navire rouge quitte le port"


def test_confusions_are_trained_from_recordings_and_then_used(tmp_path):
    said = " ".join(HARBOUR.with_suffix(".en.txt").read_text().split())
    (tmp_path / "list.tsv").write_text(f"{HARBOUR}\t{said}\n")
    flags = ("--recognizer=pocketsphinx", "--output=c.json")
    assert s2tt("train", "confusions", "list.tsv", *flags, cwd=tmp_path).returncode == 0
    assert json.loads((tmp_path / "c.json").read_text())["matrix"]["M"]["M"] > 0.5
    settings = {
        "recognizer": "pocketsphinx",
        "phonetics.sound_alikes": True,
        "phonetics.confusions": str(tmp_path / "c.json"),
    }
    assert (
        "matin"
        in next(
            Translator(source_language="en", settings=settings).translate(HARBOUR)
        ).translation.text
    )
    result = s2tt("translate", HARBOUR, "--from=en", "--set=phonetics.sound_alikes=true")
    assert_one_error(result, 2, "s2tt train confusions")


def test_the_model_that_is_surest_of_a_sample_hears_the_whole():
    asked = []

    def recognizer(kind, name, model):
        def recognize(speech):
            asked.append((model, len(speech.samples)))
            return network((model, float(model)))

        return SimpleNamespace(recognize=recognize)

    options, context = (
        BestOfOptions(models=["0.4", "0.9", "0.5"], sample_s=1),
        SimpleNamespace(plugin=recognizer),
    )
    heard = BestOf(options, context).recognize(Speech(samples=audio.silence(2), language="en"))
    assert (heard.best.text, asked[3:]) == ("0.9", [("0.9", 32_000)])


def test_best_of_conforms_with_real_models():
    models = ["openai/whisper-tiny", "openai/whisper-base"]
    check_recognizer(
        load_plugin(load_config(), "recognizer", "best-of", recognizer="whisper", models=models),
        HARBOUR,
    )
