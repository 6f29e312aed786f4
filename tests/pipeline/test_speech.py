"""The default engines on real audio, through the Python interface."""

from itertools import pairwise

import numpy as np
import pytest

import s2tt
from s2tt._lab.evaluation.text_metrics import compare
from s2tt._modes.recording import translate_stream
from s2tt._values.samples import SAMPLE_RATE, concatenate
from s2tt_plugins.recognizers.whisper.loops import without_loops
from tests.support import audio
from tests.support.places import HARBOUR, MEETING

NOISE = np.random.default_rng(0).standard_normal(8 * SAMPLE_RATE)
NOT_SPEECH = {
    "silence": audio.silence(8),
    "a click": np.ones(3),
    "faint noise": 0.003 * NOISE,
    "loud noise": 0.3 * NOISE,
    "hum": 0.4 * np.sin(np.arange(8 * SAMPLE_RATE) * 2 * np.pi * 100 / SAMPLE_RATE),
    "music": audio.music(12),
}


def test_sentences_come_out_timed_translated_and_scored(translator):
    segments = list(translator.translate(MEETING))
    said = MEETING.with_suffix(".en.txt").read_text().replace("two hundred", "200")
    heard = " ".join(segment.source.text for segment in segments)
    assert compare([[heard]], [[said]])[0]["WER"].value < 8
    assert [segment.id for segment in segments] == list(range(len(segments)))
    assert len(segments) >= 4
    assert "bibliothèque" in " ".join(segment.translation.text for segment in segments)
    for segment in segments:
        for side in (segment.source, segment.translation):
            assert " ".join(word.word for word in side.words) == side.text
        assert all(0 < word.score < 1 for word in segment.translation.words)
    words = [word for segment in segments for word in segment.source.words]
    assert all(a.start < a.end <= b.start for a, b in pairwise(words))


def test_times_follow_the_audio_across_long_silences(translator, tmp_path):
    clip = audio.read(HARBOUR)
    onset = np.argmax(np.abs(clip) > 0.03) / SAMPLE_RATE
    samples = concatenate([audio.silence(40), clip, audio.silence(35), clip])
    segments = list(translator.translate(audio.write(tmp_path / "long.wav", samples)))
    starts = [s.start for s in segments if s.source.text.startswith("The ship")]
    assert starts == pytest.approx([40 + onset, 75 + len(clip) / SAMPLE_RATE + onset], abs=0.2)


@pytest.mark.parametrize("name", NOT_SPEECH)
def test_only_speech_gives_words(translator, tmp_path, name):
    assert list(translator.translate(audio.write(tmp_path / "a.wav", NOT_SPEECH[name]))) == []


def test_noise_lowers_the_scores(translator, tmp_path):
    def mean_score(path):
        return np.mean([w.score for s in translator.translate(path) for w in s.translation.words])

    clip = audio.read(HARBOUR)
    noisy = 0.2 * (clip + 2.5 * clip.std() * np.resize(NOISE, len(clip)))
    assert mean_score(audio.write(tmp_path / "noisy.wav", noisy)) < mean_score(HARBOUR) - 0.05


def test_segments_come_before_the_recording_is_read_to_its_end(translator):
    def endless():
        while True:
            yield concatenate([audio.read(HARBOUR), audio.silence(2)])

    segments = translate_stream(translator._pipeline, endless(), "endless")
    assert "navire" in next(segments).translation.text
    segments.close()


def test_french_is_detected_and_translated(data):
    segments = list(s2tt.translate(data / "fleurs/audio/fleurs-fr-000.ogg", target_language="en"))
    assert {segment.source_language for segment in segments} == {"fr"}
    assert "accident occurred" in " ".join(segment.translation.text for segment in segments)


def test_one_language_on_both_sides_gives_captions():
    first = next(s2tt.translate(HARBOUR, target_language="en"))
    assert first.translation.text == first.source.text


@pytest.mark.parametrize(
    ("heard", "kept"),
    [
        ("So " + "I think that, " * 7 + "yes.", "So I think that, yes."),
        ("la " * 30, "la"),
        ("No, no, no, no! Go on, go on.", "No, no, no, no! Go on, go on."),
    ],
)
def test_loops_are_cut_and_emphasis_is_kept(heard, kept):
    assert without_loops(heard.split()) == kept.split()
