import io
import struct

import numpy as np
import pytest

from s2tt import InputError
from s2tt._values.samples import SAMPLE_RATE, from_pcm, to_pcm
from tests.support import audio
from tests.support.places import HARBOUR, ROOT

CASES = ROOT / "tests" / "cases"
SPEECH = audio.read(HARBOUR)[: 8 * SAMPLE_RATE]
PCM = to_pcm(SPEECH)
LIST = b"LIST" + struct.pack("<I", 2012) + b"INFOICMT" + struct.pack("<I", 2000) + b"x" * 2000
EITHER_WAY = pytest.mark.parametrize("opened", [io.BytesIO, audio.Pipe])


@pytest.fixture
def encoded(tmp_path):
    def encode(name, codec, rate=48000, samples=SPEECH, hole=(0, 0), layout="mono", **options):
        channels = [samples] * (2 if layout == "stereo" else 1)
        track = {"samples": channels, "hole": hole, "layout": layout}
        return audio.write_tracks(tmp_path / name, [track], codec, rate, **options).read_bytes()

    return encode


def outcome(content, opened=io.BytesIO):
    samples, gaps = audio.read_with_gaps(opened(content))
    return len(samples) / SAMPLE_RATE, [(gap.start, gap.end) for gap in gaps]


def about(value, tolerance=0.15):
    return pytest.approx(value, abs=tolerance)


def wav(stated, body):
    header = struct.pack("<IHHIIHH", 16, 1, 1, SAMPLE_RATE, 2 * SAMPLE_RATE, 2, 16)
    riff = struct.pack("<I", min(stated + 36, 2**32 - 1))
    return b"RIFF" + riff + b"WAVEfmt " + header + b"data" + struct.pack("<I", stated) + body


@EITHER_WAY
@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("false-truncated/chained.ogg", 8.53),
        ("false-truncated/joined.mp3", 8.57),
        ("false-truncated/late.mkv", 16.06),
        ("wav-header-too-short/stale.wav", 8.03),
    ],
)
def test_a_wrong_length_is_no_damage(name, seconds, opened):
    assert outcome((CASES / name).read_bytes(), opened) == (about(seconds, 0.05), [])


@EITHER_WAY
@pytest.mark.parametrize("stated", [0, 1001, 64000, len(PCM), 2**32 - 1])
@pytest.mark.parametrize("tail", [b"", LIST, LIST + b"abcd\2\0\0\0xy"], ids=len)
def test_a_wav_gives_all_its_sound_and_no_metadata(stated, tail, opened):
    samples, gaps = audio.read_with_gaps(opened(wav(stated, PCM + tail)))
    assert np.array_equal(samples, from_pcm(PCM))
    assert gaps == []


@EITHER_WAY
def test_aiff_and_rf64_are_read_past_their_headers(encoded, opened):
    aiff = encoded("a.aiff", "pcm_s16be", SAMPLE_RATE)
    rf64 = encoded("a.wav", "pcm_s16le", SAMPLE_RATE, rf64="always")
    for content in (aiff, rf64):
        assert outcome(content + PCM, opened) == (16, [])
        assert outcome(content[: -len(PCM) // 2], opened) == (4, [about((4, 8))])


@EITHER_WAY
@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("a.ogg", ("libopus", 48000), ("libopus", 16000)),
        ("a.ogg", ("libopus", 48000), ("flac", 22050)),
        ("a.mp3", ("libmp3lame", 44100), ("libmp3lame", 22050)),
        ("a.aac", ("aac", 44100), ("aac", 22050)),
        ("a.wav", ("pcm_s16le", 8000), ("pcm_s24le", 44100)),
    ],
)
def test_joined_files_may_change_format(encoded, name, first, second, opened):
    content = encoded(name, *first) + encoded(name, *second, layout="stereo")
    assert outcome(content, opened) == (about(16, 0.2), [])


@EITHER_WAY
def test_tags_between_mp3_files_are_no_damage(encoded, opened):
    mp3, cover = encoded("a.mp3", "libmp3lame"), np.random.default_rng(0).bytes(2**17)
    tags = b"TAG" + bytes(125) + b"ID3\3\0\0\0\x08\0\0" + cover
    assert outcome(mp3 + tags + mp3 + tags[:128], opened) == (about(16, 0.2), [])


def test_a_length_guessed_from_the_first_frames_is_not_believed(encoded):
    quiet = encoded("a.mp3", "libmp3lame", 8000, write_xing="0", id3v2_version="0")
    rich = encoded("a.mp3", "libmp3lame", 48000, write_xing="0", id3v2_version="0")
    assert outcome(quiet + rich) == (about(16, 0.5), [])


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "ac3"), ("a.mp4", "aac"), ("a.ts", "ac3")])
def test_a_picture_that_outlasts_the_sound_is_no_damage(encoded, name, codec):
    assert outcome(encoded(name, codec, picture_s=20)) == (about(8), [])


@EITHER_WAY
def test_missing_transport_packets_keep_the_clock(encoded, opened):
    content = encoded("a.ts", "ac3")
    middle = len(content) // 2 // 188 * 188
    seconds, (gap,) = outcome(content[:middle] + content[middle + 3 * 188 :], opened)
    assert (seconds, gap) == (about(outcome(content)[0], 0.002), about((4, 4.1), 0.3))


@EITHER_WAY
@pytest.mark.parametrize(
    ("name", "codec", "tolerance"),
    [
        ("a.aac", "aac", 0.25),
        ("a.ac3", "ac3", 0.002),
        ("a.mp3", "libmp3lame", 0.05),
        ("a.ts", "mp2", 0.002),
        ("a.flac", "flac", 0.002),
        ("a.ogg", "libopus", 0.002),
    ],
)
def test_zeroed_sectors_give_a_gap_and_keep_the_clock(encoded, name, codec, tolerance, opened):
    content = encoded(name, codec, samples=SPEECH + audio.music(8) / 4)
    start, size = len(content) // 2, len(content) // 8
    seconds, (gap,) = outcome(content[:start] + bytes(size) + content[start + size :], opened)
    assert seconds == about(outcome(content, opened)[0], tolerance)
    assert gap == about((4, 5), 1.1 if name == "a.ogg" else 0.3)


@pytest.mark.parametrize("picture_s", [0, 10])
@pytest.mark.parametrize("clocks", [(1, 1800), (1800, 1), (1, 1)])
def test_a_jump_of_the_clock_is_closed(encoded, clocks, picture_s):
    first, second = (encoded("a.ts", "ac3", clock_s=c, picture_s=picture_s) for c in clocks)
    assert outcome(first + second) == (about(8 + max(8, picture_s)), [])


@pytest.mark.parametrize(("codec", "pid"), [("aac", "256"), ("ac3", "512")])
def test_joined_transport_streams_may_change_codec_or_pid(encoded, codec, pid):
    content = encoded("a.ts", "ac3") + encoded("a.ts", codec, mpegts_start_pid=pid)
    assert outcome(content) == (about(16), [])


@pytest.mark.parametrize(
    ("name", "end", "picture_s", "is_lost"),
    [("a.mkv", 45, 0, False), ("a.ts", 9, 0, True), ("a.ts", 45, 48, True)],
)
def test_a_hole_in_the_timestamps_is_kept(encoded, name, end, picture_s, is_lost):
    content = encoded(name, "mp2", 16000, np.tile(SPEECH, 6), (3, end), picture_s=picture_s)
    assert outcome(content) == (about(48), [about((3, end))] * is_lost)


def test_a_stray_timestamp_moves_nothing(encoded):
    content = bytearray(encoded("a.ts", "ac3"))
    header = content.index(b"\0\0\1\xbd", len(content) // 2)
    content[header + 11] ^= 0x80
    assert outcome(content) == (about(8, 0.05), [])


def test_a_file_of_which_nothing_decodes_is_an_error(encoded):
    content = encoded("a.m4a", "aac")
    start, end = content.index(b"mdat") + 4, content.rindex(b"moov") - 4
    with pytest.raises(InputError, match="cannot be decoded"):
        outcome(content[:start] + bytes(end - start) + content[end:])
