import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from s2tt import InputError
from s2tt._config.schema import SpeechSettings
from s2tt._pipeline.vad.endpointer import Endpointer
from s2tt._values.samples import SAMPLE_RATE
from tests.support import audio
from tests.support.places import HARBOUR, MEETING
from tests.support.web import serving

FORMATS = [
    ("a.wav", "pcm_u8", 8000, "mono"),
    ("a.wav", "pcm_s24le", 96000, "5.1"),
    ("a.wav", "pcm_f32le", 44100, "stereo"),
    ("a.wav", "pcm_mulaw", 8000, "mono"),
    ("a.flac", "flac", 22050, "stereo"),
    ("a.mp3", "libmp3lame", 44100, "stereo"),
    ("a.ogg", "libopus", 48000, "mono"),
    ("a.m4a", "aac", 32000, "mono"),
    ("a.mkv", "flac", 48000, "stereo"),
]


def utterances(samples, block=SAMPLE_RATE, **changes):
    endpointer = Endpointer(SpeechSettings(**changes))
    blocks = (samples[start : start + block] for start in range(0, len(samples), block))
    return [*(u for block in blocks for u in endpointer.push(block)), *endpointer.flush()]


def loudness(samples):
    return np.abs(samples[: 8 * SAMPLE_RATE]).reshape(40, -1).mean(axis=1)


@pytest.mark.parametrize(("name", "codec", "rate", "layout"), FORMATS)
def test_any_format_gives_the_same_sound(tmp_path, name, codec, rate, layout):
    original = audio.read(HARBOUR)
    decoded = audio.read(audio.write(tmp_path / name, original, codec, rate, layout))
    assert len(decoded) == pytest.approx(len(original), abs=0.1 * SAMPLE_RATE)
    assert np.corrcoef(loudness(decoded), loudness(original))[0, 1] > 0.95


@pytest.mark.parametrize(("name", "codec", "rate", "layout"), FORMATS)
def test_a_truncated_file_gives_its_start_and_a_gap(tmp_path, name, codec, rate, layout):
    path = audio.write(tmp_path / name, audio.read(MEETING), codec, rate, layout)
    whole = audio.read(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    if name == "a.m4a":
        # Its index was at the end.
        with pytest.raises(InputError, match=f"{name}: .*cut off"):
            audio.read(path)
        return
    samples, (gap,) = audio.read_with_gaps(path)
    assert len(samples) > 0.4 * len(whole)
    assert np.array_equal(samples[:-2000], whole[: len(samples) - 2000])
    assert (gap.kind, "truncated" in gap.reason) == ("damaged", True)
    assert gap.start == pytest.approx(len(samples) / SAMPLE_RATE, abs=0.01)
    if name != "a.ogg":
        assert gap.end == pytest.approx(len(whole) / SAMPLE_RATE, abs=0.1)


def test_the_sound_of_a_video_is_read(tmp_path):
    film = audio.write(tmp_path / "film.mp4", audio.read(HARBOUR), "aac", video=True)
    assert utterances(audio.read(film))


def test_an_open_file_is_read():
    assert np.array_equal(audio.read(io.BytesIO(HARBOUR.read_bytes())), audio.read(HARBOUR))


def test_neither_a_url_nor_a_playlist_reaches_the_network(tmp_path):
    with serving({"/a.flac": HARBOUR.read_bytes()}) as server:
        playlist = tmp_path / "list.m3u8"
        entry = f"#EXTINF:9,\n{server.url}/a.flac\n"
        playlist.write_text(f"#EXTM3U\n#EXT-X-TARGETDURATION:9\n{entry}#EXT-X-ENDLIST\n")
        for source in (playlist, f"{server.url}/a.flac"):
            with pytest.raises(InputError):
                audio.read(source)
    assert server.requests == []


@settings(max_examples=8)
@given(st.integers(300, 50_000))
def test_utterances_do_not_depend_on_how_the_audio_arrives(block):
    samples = audio.read(HARBOUR)
    spans = [
        [(u.start, u.end) for u in utterances(samples, b, pause_s=0.4)] for b in (block, 10**6)
    ]
    assert spans[0] == spans[1]
    assert len(spans[0]) >= 3


def test_unbroken_speech_is_cut_and_none_is_lost():
    samples = np.tile(audio.read(MEETING), 3)
    short, long = utterances(samples, max_utterance_s=4), utterances(samples)
    assert max(u.end - u.start for u in short) <= 4.04
    assert sum(u.speech_s for u in short) == pytest.approx(sum(u.speech_s for u in long), abs=0.3)


def test_quiet_speech_is_found():
    loud, quiet = (utterances(gain * audio.read(MEETING)) for gain in (1, 0.005))
    assert sum(u.speech_s for u in quiet) > 0.9 * sum(u.speech_s for u in loud)
