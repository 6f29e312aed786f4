"""All speech is accounted for: as words, or as a gap."""

from dataclasses import replace

import numpy as np
import pytest

from s2tt import ConfusionNetwork, Translator
from s2tt._base.text.words import bare_text
from s2tt._config.schema import SpeechSettings
from s2tt._pipeline.recognition.coverage import cover
from s2tt._pipeline.vad.endpointer import utterances_of
from s2tt._values.nbest import join_networks
from s2tt._values.samples import concatenate, sample_count
from s2tt_plugins.recognizers.whisper import engine
from s2tt_plugins.recognizers.whisper.loops import without_loops
from tests.support import audio
from tests.support.places import HARBOUR, MEETING, ROOT
from tests.support.segments import network

CASES = ROOT / "tests/cases"


@pytest.fixture(scope="module")
def hear(tmp_path_factory):
    settings = {"recognizers.whisper.model": "openai/whisper-base"}
    captioner = Translator(source_language="en", target_language="en", settings=settings)

    def run(source):
        if isinstance(source, np.ndarray):
            source = audio.write(tmp_path_factory.mktemp("heard") / "a.wav", source)
        gaps = []
        text = " ".join(s.source.text for s in captioner.translate(source, on_gap=gaps.append))
        assert gaps == []
        return bare_text(text)

    return run


def test_a_quiet_speaker_is_heard(hear):
    assert hear(CASES / "quiet-speaker-dropped/far.flac") == (
        "the museum opens at nine and closes at five please leave your bags at the front desk "
        "the garden is behind the old church children must stay with their parents at all times "
        "we will meet again near the river after lunch"
    )


def test_a_quiet_sentence_in_the_middle_is_heard(hear):
    samples = audio.read(HARBOUR)
    samples[sample_count(3.0) : sample_count(6.0)] *= 0.08
    assert "the weather was cold but the sea was calm we hope" in hear(samples)


def test_speech_under_louder_music_is_heard(hear):
    speech = audio.read(MEETING)
    music = audio.music(22)[: len(speech)]
    heard = hear(0.3 * (speech + music * speech.std() / music.std() * 10 ** (5 / 20))).split()
    said = bare_text(MEETING.with_suffix(".en.txt").read_text()).split()
    assert sum(word in heard for word in said) > 0.8 * len(said)


def test_true_repeats_stay(hear):
    assert hear(CASES / "real-repeats/count.opus").count("1 2 3 4") == 3
    assert hear(CASES / "real-repeats/chant.opus") == " ".join(["we want fair pay"] * 3)


def test_a_sentence_said_four_times_is_heard_four_times(hear):
    sentence = audio.read(HARBOUR)[sample_count(0.4) : sample_count(3.2)]
    assert hear(np.tile(sentence, 4)).count("early in the morning") == 4


def test_a_loop_keeps_the_copies_that_have_sound():
    words = ["So", *["we", "go", "on,"] * 6, "yes."]
    sound_s = [0.2] * 7 + [0.0] * 12 + [0.3]
    assert without_loops(words, sound_s) == ["So", *["we", "go", "on,"] * 2, "yes."]


@pytest.mark.parametrize("second_copy", [21, 7])
def test_a_long_sentence_is_a_loop_the_second_time_unless_it_has_sound(second_copy):
    sentence = [f"word{n}" for n in range(21)]
    words = sentence + sentence[:second_copy]
    assert without_loops(words, [0.25] * 21 + [0.04] * second_copy) == sentence
    assert without_loops(words, [0.25] * len(words)) == words


def test_text_goes_on_past_the_token_limit(data, tmp_path):
    clips = sorted((data / "common-voice/audio").glob("ta-*.opus"))[:6]
    speech = [
        u.samples for clip in clips for u in utterances_of([audio.read(clip)], SpeechSettings())
    ]
    path = audio.write(tmp_path / "long.wav", concatenate(speech)[: sample_count(20)])
    settings = {
        "recognizers.whisper.model": "openai/whisper-base",
        "recognizers.whisper.beam_size": 2,
    }
    captioner = Translator(source_language="ta", target_language="ta", settings=settings)
    segments = list(captioner.translate(path))
    assert segments[-1].end > 18.5


def test_a_lower_token_limit_loses_no_word(hear, monkeypatch):
    monkeypatch.setattr(engine, "MOST_TOKENS", 20)
    heard = hear(HARBOUR)
    assert (len(heard.split()), heard.endswith("reach the island before night")) == (26, True)


@pytest.fixture
def utterance():
    (whole,) = utterances_of([audio.read(HARBOUR)], SpeechSettings())
    return whole


def test_speech_that_gives_no_words_is_a_gap(utterance):
    (gap,) = cover(utterance, ConfusionNetwork(), lambda _: ConfusionNetwork()).gaps
    assert (gap.kind, (gap.start, gap.end)) == ("unrecognized", pytest.approx((0.6, 9.2), abs=0.3))


def test_only_the_speech_that_the_words_miss_is_a_gap(utterance):
    first = network(("The ship left the harbour early in the morning.", 1.0))
    heard = cover(utterance, first, lambda _: ConfusionNetwork())
    assert heard.network.best.text == first.best.text
    assert [(round(gap.start), round(gap.end)) for gap in heard.gaps] == [(3, 9)]


def test_a_piece_that_skips_words_when_it_is_heard_again_loses_none(utterance):
    def heard(*sentences):
        own = network((" ".join(["Sailors never fear cold water at night."] * len(sentences)), 1.0))
        starts = [start + 0.3 * n for start in sentences for n in range(7)]
        slots = (replace(s, start=t, end=t + 0.3) for s, t in zip(own.slots, starts, strict=True))
        return replace(own, slots=tuple(slots))

    # The first pass misses the third sentence. Each later one hears only its first.
    whole = cover(utterance, heard(0.4, 3.2), lambda _: heard(0.3))
    assert (whole.network.best.text.count("Sailors"), whole.gaps) == (3, ())


def test_joined_networks_keep_the_posterior_of_each_path():
    first, second = network(("a b", 0.7), ("a c", 0.3)), network(("d", 0.5), ("e", 0.3), ("f", 0.2))
    whole = join_networks([first, second])
    for part, own in ((whole.between(0, 2), first), (whole.between(2, 3), second)):
        assert [p.text for p in part.paths] == [p.text for p in own.paths]
        assert [p.posterior for p in part.paths] == pytest.approx([p.posterior for p in own.paths])
