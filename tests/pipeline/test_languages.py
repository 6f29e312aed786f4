"""Without --from, the language follows the speech."""

import json

import numpy as np
import pytest

from s2tt._config.schema import SpeechSettings
from s2tt._pipeline.recognition.language_id import Evidence
from s2tt._pipeline.recognition.language_tracker import LanguageTracker
from s2tt._pipeline.vad.endpointer import utterances_of
from s2tt._values.samples import concatenate, sample_count, to_pcm
from tests.support import audio
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR, ROOT
from tests.support.server import finals, running, speak

BASE = ("--recognizer-model", "openai/whisper-base")
CASES = ROOT / "tests/cases/language-of-the-greeting"


def speech_of(path):
    return concatenate(
        u.samples for u in utterances_of([audio.read(path)], SpeechSettings(pause_s=1))
    )


def languages(*heard, waits=True):
    tracker = LanguageTracker(waits)
    evidence = [Evidence(probabilities, seconds) for probabilities, seconds in heard]
    labelled = [pair for n, own in enumerate(evidence) for pair in tracker.push(n, own)]
    return [language for _, language in sorted([*labelled, *tracker.flush()])]


ENGLISH, FRENCH = ({"en": 0.98, "fr": 0.01}, 4), ({"en": 0.01, "fr": 0.95}, 4)


@pytest.mark.parametrize("waits", [True, False])
def test_one_doubtful_word_does_not_switch_and_a_sentence_does(waits):
    word = ({"en": 0.01, "ko": 0.9}, 0.4)
    assert languages(ENGLISH, word, ENGLISH, FRENCH, waits=waits) == ["en", "en", "en", "fr"]


def test_a_greeting_goes_with_the_speech_that_it_resembles():
    greeting = ({"en": 0.02, "fr": 0.5, "it": 0.4}, 0.5)
    assert languages(greeting, FRENCH) == ["fr", "fr"]
    assert languages(ENGLISH, greeting, FRENCH) == ["en", "fr", "fr"]


def test_an_accent_does_not_switch():
    assert languages(ENGLISH, ({"en": 0.3, "ur": 0.65}, 5)) == ["en", "en"]


def test_each_stretch_is_in_its_own_language():
    result = s2tt(
        "translate", CASES / "english-then-spanish.opus", "--to=en", "--format=json", *BASE
    )
    first, second, *rest = json.loads(result.stdout)["segments"]
    assert [s["source_language"] for s in (first, second, *rest)] == ["en", "es", "es", "es"]
    assert first["translation"]["text"] == first["source"]["text"]
    assert "thank you for coming" in second["translation"]["text"]


def test_a_change_without_a_long_pause_is_found(data, tmp_path):
    french = speech_of(data / "fleurs/audio/fleurs-fr-000.ogg")
    english = speech_of(HARBOUR)
    french *= english.std() / french.std()
    path = audio.write(tmp_path / "a.wav", concatenate([english, french]))
    segments = json.loads(s2tt("translate", path, "--to=fr", "--format=json", *BASE).stdout)[
        "segments"
    ]
    assert [s["source_language"] for s in segments][:4] == ["en", "en", "en", "fr"]
    assert "navire" in segments[0]["translation"]["text"]
    assert "accident" in segments[3]["translation"]["text"]


def test_a_language_that_cannot_be_served_is_a_gap(trained, tmp_path):
    """The model is for French into English, so only English can be shown."""
    flags = ("--from=auto", "--model", trained, "--format=json", *BASE)
    result = s2tt("translate", CASES / "german-then-english.opus", *flags)
    content = json.loads(result.stdout)
    assert [s["source_language"] for s in content["segments"]] == ["en"] * 3
    (gap,) = content["gaps"]
    assert (gap["kind"], round(gap["end"]), result.returncode) == ("unserved_language", 4, 0)
    assert "nothing from 0.5 s to 4.2 s: it is in German" in result.stderr
    german = audio.read(CASES / "german-then-english.opus")[: sample_count(5)]
    alone = s2tt("translate", audio.write(tmp_path / "a.wav", german), *flags)
    assert_one_error(alone, 2, "heard German")


def test_a_live_stream_follows_the_language(data):
    clips = (
        HARBOUR,
        data / "fleurs/audio/fleurs-fr-000.ogg",
        data / "fleurs/audio/fleurs-de-001.ogg",
        HARBOUR,
    )
    samples = np.concatenate([np.pad(audio.read(clip), (0, sample_count(1))) for clip in clips])
    with running(pairs="en-fr,fr-en") as server:
        events = speak(server.start(**{"from": "auto"}), to_pcm(samples))
    spoken = [segment["source_language"] for segment in finals(events)]
    assert (spoken[:4], spoken[-3:]) == (["en", "en", "en", "fr"], ["en"] * 3)
    assert "German" in next(event["reason"] for event in events if event["type"] == "gap")
    assert events[-1]["type"] == "done"
