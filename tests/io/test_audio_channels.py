import av
import numpy as np
import pytest

from s2tt._io.audio.downmix import Downmix
from s2tt._io.audio.stereo import LiveMix
from s2tt._pipeline.vad.silero import SileroVad
from s2tt._values.samples import SAMPLE_RATE, concatenate
from tests.support import audio
from tests.support.places import HARBOUR, MEETING, ROOT

CASES = ROOT / "tests" / "cases"
SPEECH = audio.read(HARBOUR)[: 8 * SAMPLE_RATE]
OTHER = audio.read(MEETING)[: len(SPEECH)]
MUSIC = audio.music(8) * SPEECH.std() / audio.music(8).std()
NOTHING = np.zeros_like(SPEECH)
HALF = len(SPEECH) // 2 + 5000


def hiss(seed, level=0.1):
    return np.random.default_rng(seed).normal(0, level * SPEECH.std(), len(SPEECH))


def mixed(channels, layout="stereo", size=4096):
    downmix, blocks = Downmix(SileroVad), []
    samples = np.array(channels, np.float32).T
    for start in range(0, len(samples), size):
        part = np.ascontiguousarray(samples[start : start + size]).reshape(1, -1)
        frame = av.AudioFrame.from_ndarray(part, "flt", layout)
        frame.sample_rate = SAMPLE_RATE
        blocks += downmix.push(frame)
    return concatenate([*blocks, *downmix.finish()])


def channels_of(path):
    with av.open(path) as container:
        layout = container.streams.audio[0].layout
        resampler = av.AudioResampler("fltp", layout, SAMPLE_RATE)
        frames = [out for f in container.decode(audio=0) for out in resampler.resample(f)]
    return np.hstack([frame.to_ndarray() for frame in frames])


def test_a_film_gives_its_centre():
    path = CASES / "surround-dialogue" / "surround.ac3"
    assert audio.likeness(audio.read(path), channels_of(path)[2]) > 0.999


@pytest.mark.parametrize("name", ["hiss.mp3", "music-bed.mp3"])
def test_opposite_phase_gives_what_one_channel_gives(name):
    path = CASES / "opposite-phase" / name
    assert audio.likeness(audio.read(path), channels_of(path)[0]) > 0.99


@pytest.mark.parametrize(
    ("name", "codec", "layout", "count"),
    [
        ("a.wav", "pcm_s16le", "5.1", 6),
        ("a.wav", "pcm_s16le", "6 channels", 6),
        ("a.flac", "flac", "7.1", 8),
        ("a.opus", "libopus", "5.1", 6),
        ("a.m4a", "aac", "5.1", 6),
    ],
)
def test_dialogue_is_taken_from_the_centre(tmp_path, name, codec, layout, count):
    channels = [SPEECH / 4 if n == 2 else np.roll(MUSIC, 999 * n) for n in range(count)]
    path = audio.write_tracks(tmp_path / name, [{"samples": channels, "layout": layout}], codec)
    assert audio.likeness(audio.read(path), SPEECH) > 0.9


@pytest.mark.parametrize(
    ("layout", "channels"),
    [
        ("5.1", [SPEECH, SPEECH, NOTHING, MUSIC, MUSIC, MUSIC]),
        ("5.1", [SPEECH, SPEECH, 2 * MUSIC, NOTHING, NOTHING, NOTHING]),
        ("5.1", [SPEECH, -SPEECH, hiss(0), NOTHING, NOTHING, NOTHING]),
        ("5.1", [MUSIC, MUSIC, SPEECH, NOTHING, OTHER, OTHER]),
        ("quad", [MUSIC, MUSIC, MUSIC, SPEECH]),
        ("10 channels", [*[MUSIC] * 8, SPEECH, NOTHING]),
        ("stereo", [SPEECH, 2 * MUSIC]),
        ("stereo", [hiss(0, 3), SPEECH]),
        ("stereo", [NOTHING, SPEECH]),
        ("stereo", [SPEECH + hiss(0), hiss(1) - 0.7 * SPEECH]),
        ("stereo", [MUSIC + SPEECH, MUSIC - SPEECH]),
        ("stereo", [SPEECH + 3 * MUSIC, SPEECH - 3 * MUSIC]),
    ],
)
def test_speech_is_found_wherever_it_is(layout, channels):
    assert audio.likeness(mixed(channels, layout), SPEECH) > 0.97


def test_a_speaker_beside_the_centre_is_kept():
    first = np.arange(len(SPEECH)) < HALF
    channels = [SPEECH * ~first, NOTHING, SPEECH * first, NOTHING, NOTHING, NOTHING]
    assert audio.likeness(mixed(channels, "5.1"), SPEECH) > 0.99


@pytest.mark.parametrize("sign", [1, -1])
def test_the_phase_may_turn_midway(sign):
    phase = np.where(np.arange(len(SPEECH)) < HALF, sign, -sign)
    channels = np.array([SPEECH + hiss(0), phase * SPEECH + hiss(1)], np.float32)
    assert audio.likeness(mixed(channels), SPEECH) > 0.99
    assert np.array_equal(mixed(channels, size=333), mixed(channels, size=50_000))
    live = LiveMix()
    blocks = np.split(channels.T, len(SPEECH) // 800)
    assert audio.likeness(concatenate(map(live.mono, blocks)), SPEECH) > 0.95


@pytest.mark.parametrize(
    "channels",
    [
        [SPEECH + hiss(0), SPEECH + hiss(1)],
        [SPEECH + MUSIC / 2, SPEECH + np.roll(MUSIC, 9999) / 2],
        [SPEECH + MUSIC, SPEECH + np.roll(MUSIC, 9999)],
        [SPEECH, NOTHING],
        [SPEECH, OTHER],
        [MUSIC, np.roll(MUSIC, 9999)],
    ],
)
def test_ordinary_stereo_gives_exactly_its_mean(channels):
    assert np.array_equal(mixed(channels), np.array(channels, np.float32).mean(axis=0))
