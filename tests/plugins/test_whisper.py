"""Which Whisper model serves, its prompt, and the rescoring of its n-best list."""

import logging

import numpy as np
import pytest

from s2tt import Translator
from s2tt._config.loading import load_config
from s2tt._config.schema import Config
from s2tt._modes.recording import translate_stream
from s2tt._pipeline.loader import load_plugin
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.recognition.history import History
from s2tt._values.samples import sample_count
from s2tt._values.segment import transcript_of
from s2tt.interfaces import Speech
from s2tt_plugins.recognizers.whisper import sizes
from s2tt_plugins.recognizers.whisper.engine import NBestEntry
from s2tt_plugins.recognizers.whisper.loading import EngineLoader
from s2tt_plugins.recognizers.whisper.recognizer import _echoes
from s2tt_plugins.recognizers.whisper.rescoring import rescore
from tests.support import audio
from tests.support.fakes import fake_pipeline
from tests.support.models import BASE, TINY
from tests.support.places import HARBOUR, MEETING
from tests.support.segments import network


@pytest.mark.parametrize(
    ("setting", "name"),
    [
        ("auto", "openai/whisper-small"),
        ("small", "openai/whisper-small"),
        ("base.en", "openai/whisper-base.en"),
        ("large", "openai/whisper-large-v3"),
        ("turbo", "openai/whisper-large-v3-turbo"),
        ("distil-large-v3", "distil-whisper/distil-large-v3"),
        ("someone/small", "someone/small"),
    ],
)
def test_short_names(setting, name):
    assert sizes.model_name(setting) == name


def test_a_folder_wins_over_a_short_name(tmp_path, monkeypatch):
    (tmp_path / "small").mkdir()
    monkeypatch.chdir(tmp_path)
    assert sizes.model_name("small") == "small"


def test_a_faster_machine_gets_a_larger_live_model():
    assert list(map(sizes.live_model, (0.1, 0.4, 2.0))) == [sizes.SMALL, BASE, TINY]


@pytest.mark.parametrize(("setting", "chosen"), [("auto", TINY), ("base", BASE)])
def test_a_slow_machine_says_its_model_unless_the_user_named_one(
    setting, chosen, monkeypatch, caplog
):
    monkeypatch.setattr(EngineLoader, "_time_encoder", lambda _: 5.0)
    with caplog.at_level(logging.INFO):
        pipeline = Pipeline(load_config(None, {"recognizer_model": setting}), is_live=True)
    assert [use.name for use in pipeline.models("en", "en")] == [chosen]
    assert (f"Recognising with {TINY}" in caplog.text) == (setting == "auto")


def test_the_stored_model_serves_when_the_default_cannot_be_had():
    pipeline = Pipeline(load_config(None, {"recognizer_model": "auto"}))
    pipeline.prepare("en", "en")
    assert [use.name for use in pipeline.models("en", "en")] == [BASE]


def entries(*texts):
    return [NBestEntry([0] * 4, text.split(), -1 - n / 2, True) for n, text in enumerate(texts)]


def test_a_word_beats_a_non_word():
    def best(*texts, terms=()):
        return " ".join(rescore(entries(*texts), "en", terms)[0].words)

    assert best("the devestitures of", "the divestitures of") == "the divestitures of"
    assert best("some rebaselines run", "some baselines run") == "some rebaselines run"
    assert best("ask Devestitures now", "ask divestitures now") == "ask Devestitures now"
    assert best("the zorblat is", "the sorbet is", terms=("zorblat",)) == "the zorblat is"


def test_the_history_ends_with_doubt_silence_or_another_language():
    history = History().after(network(("We left early.", 1.0)), "en")
    assert history.before(2, "en") == "We left early."
    assert (history.before(60, "en"), history.before(2, "fr")) == ("", "")
    doubtful = network(("a b", 0.35), ("c d", 0.33), ("e f", 0.32))
    assert history.after(doubtful, "en").before(2, "en") == ""


@pytest.fixture(scope="module")
def hear():
    recognizer = Pipeline(load_config()).recognizer
    return lambda samples, prompt: (
        recognizer.recognize(
            Speech(samples=samples, language="en", previous_text=lambda: prompt)
        ).best.text
    )


def test_a_long_file_is_prompted_in_chains_of_four_utterances():
    pipeline = fake_pipeline()
    blocks = [audio.read(HARBOUR)[:48_000], audio.silence(3)] * 9
    list(translate_stream(pipeline.for_talk(("en", "fr")), blocks, "a"))
    prompts = [speech.previous_text() for speech in pipeline.recognizer.asked]
    assert (len(prompts), prompts.count("")) == (9, 3)


def test_the_prompt_is_used(hear):
    samples = audio.read(HARBOUR)[: sample_count(3.2)]
    assert "harbour" in hear(samples, "The harbour's colour is my favourite, said my neighbour.")
    assert "harbor" in hear(samples, "The harbor's color is my favorite, said my neighbor.")


def test_the_prompt_is_not_written_again(hear):
    noise = np.random.default_rng(0).normal(0, 0.02, sample_count(2)).astype(np.float32)
    assert "budget" not in hear(
        noise, "The budget is fine. The budget is fine. The budget is fine."
    )
    assert "budget" not in hear(audio.read(HARBOUR), "The budget is fine. " * 12)


def test_a_result_does_not_depend_on_how_much_runs_at_once(tmp_path, monkeypatch):
    clips = [np.pad(audio.read(clip), (0, sample_count(2))) for clip in (HARBOUR, MEETING, HARBOUR)]
    path = audio.write(tmp_path / "a.wav", np.concatenate(clips))

    def heard(at_once):
        monkeypatch.setattr(Config, "utterances_at_once", at_once)
        translator = Translator(source_language="en", target_language="en")
        return [segment.source for segment in translator.translate(path)]

    assert heard(1) == heard(8)


@pytest.mark.parametrize(
    ("said", "is_echo"),
    [
        ("We posted strong growth in the quarter. Sales fell.", True),
        ("Well, we posted strong growth in the quarter of 4.6%.", True),
        ("", True),
        ("Sales in the quarter fell.", False),
    ],
)
def test_a_copy_of_any_part_of_the_prompt_is_noticed(said, is_echo):
    prompt = "Thanks. We posted strong growth in the quarter of 4.6%, with volumes up."
    assert _echoes(entries(said)[0], prompt) == is_echo


def test_a_second_models_reading_joins_the_network():
    """Under noise, whisper-tiny hears some words otherwise."""
    clean = audio.read(HARBOUR)
    noisy = (clean + np.random.default_rng(0).normal(0, clean.std(), len(clean))).astype(np.float32)

    def words(**options):
        recognizer = load_plugin(load_config(), "recognizer", beam_size=1, **options)
        return transcript_of(recognizer.recognize(Speech(samples=noisy, language="en"))).words

    pairs = list(zip(words(), words(second_model="tiny"), strict=True))
    assert all(alone.word == both.word and not alone.alternatives for alone, both in pairs)
    disputed = [both.confidence / alone.confidence for alone, both in pairs if both.alternatives]
    assert disputed == [pytest.approx(0.7)] * len(disputed) != []
