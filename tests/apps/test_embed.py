"""--embed: a copy of the video with subtitle tracks."""

import shutil
from fractions import Fraction

import av
import numpy as np
import pytest

from s2tt import InputError
from s2tt._io.subtitles.embedding import copy_suffix, track_format, write_copy
from s2tt._io.subtitles.tracks import Track
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR

CUE = "1\n00:00:01,000 --> 00:00:02,500\nÉté\n\n"
CHAPTER = {"id": 1, "start": 0, "end": 2000, "time_base": Fraction(1, 1000)}
FLAGS = "--from=en", "--to=en", "--format=srt", "--embed"


def film(path, video="libx264", audio="aac", start_s=0):
    """Four seconds, with the first sentence of the harbour sample."""
    with av.open(path, "w") as output, av.open(HARBOUR) as speech:
        picture = output.add_stream(video, rate=5, width=32, height=32)
        sound = output.add_stream(audio, rate=16000, layout="mono")
        output.metadata["title"], sound.metadata["language"] = "Mill", "eng"
        output.set_chapters([CHAPTER | {"metadata": {"title": "One"}}])
        for n in range(20):
            frame = av.VideoFrame.from_ndarray(np.full((32, 32, 3), 9 * n, np.uint8))
            frame.pts = 5 * start_s + n
            output.mux(picture.encode(frame))
        for frame in speech.decode():
            if frame.time < 3.2:
                frame.pts += round(start_s / frame.time_base)
                output.mux(sound.encode(frame))
        output.mux([*picture.encode(), *sound.encode()])
    return path


def packets(path, kind):
    with av.open(path) as file:
        return [bytes(p) for p in file.demux() if p.size and p.stream.type == kind]


def cues(path):
    """The language, seconds from the first picture, and text of each."""
    with av.open(path) as file:
        first = next(file.decode(video=0)).time
    with av.open(path) as file:
        return [
            (p.stream.language, float(p.pts * p.time_base) - first, event.dialogue.decode())
            for p in file.demux(list(file.streams.subtitles))
            if p.size > 2
            for event in p.decode()
        ]


def embedded(video):
    copy = video.with_name(f"copy{copy_suffix(video)}")
    kind = track_format(copy, "srt")
    text = CUE if kind == "srt" else f"WEBVTT\n\n{CUE.replace(',', '.')}"
    write_copy(video, copy, [Track("fr", kind, text), Track("es", kind, text)])
    second = pytest.approx(1, abs=0.15)
    assert sorted(cues(copy)) == [("fra", second, "Été"), ("spa", second, "Été")]
    return copy


@pytest.mark.parametrize(
    ("name", "video", "audio", "start_s"),
    [
        ("a.mp4", "libx264", "aac", 0),
        ("a.mov", "mpeg4", "alac", 0),
        ("a.mkv", "libx264", "flac", 50),
        ("a.webm", "libvpx", "libopus", 0),
    ],
)
def test_a_copy_keeps_its_container_and_all_in_it(tmp_path, name, video, audio, start_s):
    original = film(tmp_path / name, video, audio, start_s)
    copy = embedded(original)
    assert copy.suffix == original.suffix
    for kind in ("video", "audio"):
        assert packets(copy, kind) == packets(original, kind)
    with av.open(copy) as file:
        assert (file.metadata["title"], file.streams.audio[0].language) == ("Mill", "eng")
        assert [chapter["metadata"]["title"] for chapter in file.chapters()] == ["One"]


@pytest.mark.parametrize(("name", "audio", "start_s"), [("a.ts", "aac", 900), ("a.avi", "mp2", 0)])
def test_another_container_becomes_matroska(tmp_path, name, audio, start_s):
    copy = embedded(film(tmp_path / name, audio=audio, start_s=start_s))
    with av.open(copy) as file:
        times = [frame.time for frame in file.decode(video=0)]
    assert (copy.suffix, times) == (".mkv", pytest.approx(np.arange(20) / 5, abs=0.15))


def test_reruns_leave_the_original_and_redo_a_missing_copy(tmp_path):
    before, copy = film(tmp_path / "film.mkv").read_bytes(), tmp_path / "film.en.mkv"
    assert s2tt("translate", "film.mkv", *FLAGS, cwd=tmp_path).returncode == 0
    ((language, _, text),) = cues(copy)
    assert (language, "ship" in text) == ("eng", True)
    rerun = s2tt("translate", ".", "film.en.mkv", *FLAGS, cwd=tmp_path)
    assert "0 translated, 1 skipped" in rerun.stderr
    copy.unlink()
    s2tt("translate", ".", *FLAGS, cwd=tmp_path)
    assert sorted(p.name for p in tmp_path.iterdir()) == ["film.en.mkv", "film.en.srt", "film.mkv"]
    assert (tmp_path / "film.mkv").read_bytes() == before


def test_a_video_in_the_way_is_left_alone(tmp_path):
    dub = shutil.copy(film(tmp_path / "film.mkv"), tmp_path / "film.en.mkv")
    assert_one_error(s2tt("translate", "film.mkv", *FLAGS, cwd=tmp_path), 1, "in the way")
    assert dub.read_bytes() == (tmp_path / "film.mkv").read_bytes()


def test_inputs_without_video_are_named(tmp_path):
    assert_one_error(s2tt("translate", "-", *FLAGS, cwd=tmp_path), 2, "--embed needs a file")
    with pytest.raises(InputError, match=r"harbour\.flac: it has no video"):
        copy_suffix(HARBOUR)
