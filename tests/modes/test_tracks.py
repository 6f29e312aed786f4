import io
import json
import logging
import wave

import numpy as np
import pytest
from av.stream import Disposition

from s2tt import InputError, Translator
from s2tt._apps.review.sound import Sound
from s2tt._config.loading import load_config
from s2tt._modes.tracks import open_logging_damage, open_recording
from s2tt._values.samples import SAMPLE_RATE, from_pcm
from tests.support import audio
from tests.support.command import s2tt
from tests.support.places import HARBOUR, MEETING, ROOT

CASES = ROOT / "tests" / "cases"
TWO_TRACKS = CASES / "second-audio-track" / "two-tracks.mkv"
MIC_ON_TRACK_2 = CASES / "second-audio-track" / "mic-on-track-2.mkv"
MODEL = {"recognizers.whisper.model": "openai/whisper-base"}
SPEECH, MUSIC = audio.read(HARBOUR)[: 4 * SAMPLE_RATE], audio.music(4)
DEFAULT = {"disposition": Disposition.default.value}


def chosen(source, language="en", wanted=""):
    config = load_config(None, {"from": language, "audio_track": wanted})
    with open_recording(source, config) as recording:
        return recording.track


def film(folder, *tracks):
    tracks = [{"samples": SPEECH} | track for track in tracks]
    return audio.write_tracks(folder / "film.mkv", tracks, "flac")


@pytest.mark.parametrize(
    ("path", "language", "wanted", "number"),
    [
        (TWO_TRACKS, "en", "", 2),
        (TWO_TRACKS, "fr", "", 1),
        (TWO_TRACKS, "auto", "", 1),
        (TWO_TRACKS, "en", "1", 1),
        (TWO_TRACKS, "auto", "English", 2),
        (TWO_TRACKS, "en", "fra", 1),
        (MIC_ON_TRACK_2, "en", "", 2),
        (MIC_ON_TRACK_2, "auto", "", 2),
        (HARBOUR, "en", "1", None),
    ],
)
def test_the_track_follows_the_request_the_tags_and_the_speech(path, language, wanted, number):
    assert chosen(path, language, wanted) == number


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"language": "eng"} | DEFAULT, {"language": "fra"}),
        ({"language": "und"} | DEFAULT, {"language": "fr"}),
        ({"language": "ger"}, {"language": "und"}),
        ({"language": "fre", "disposition": Disposition.comment.value}, {"language": "fre"}),
        ({"language": "fre", "disposition": Disposition.visual_impaired.value}, {}),
        ({"title": "Director's commentary"}, {}),
        ({"language": "fre", "samples": MUSIC} | DEFAULT, {}),
        ({"language": "fre", "samples": audio.silence(4)}, {"language": "eng"}),
    ],
)
def test_the_second_track_is_the_better_one(tmp_path, first, second):
    assert chosen(film(tmp_path, first, second), "fr") == 2


def test_speech_that_starts_late_is_found(tmp_path):
    late = np.concatenate([audio.silence(280), audio.read(MEETING)])
    assert chosen(film(tmp_path, {"samples": MUSIC}, {"samples": late})) == 2


def test_a_pipe_goes_by_the_tags():
    assert chosen(audio.Pipe(TWO_TRACKS.read_bytes())) == 2


def test_one_line_names_the_other_tracks(caplog):
    with caplog.at_level(logging.INFO, "s2tt"):
        chosen(HARBOUR), chosen(TWO_TRACKS, wanted="1"), chosen(TWO_TRACKS)
    assert caplog.messages == [
        f"{TWO_TRACKS}: using audio track 2 (en); --audio-track chooses another: 1 (fr)"
    ]


@pytest.mark.parametrize("wanted", ["0", "3", "-1", "de", "nonsense"])
def test_a_wrong_track_is_an_error_that_lists_them(wanted):
    with pytest.raises(InputError, match=rf"no audio track '{wanted}', only 1 \(fr\), 2 \(en\)"):
        chosen(TWO_TRACKS, wanted=wanted)


def test_damage_is_logged_where_there_is_no_result_file(caplog):
    cut = io.BytesIO(MEETING.read_bytes()[:100_000])
    with open_logging_damage(cut, load_config()) as recording:
        list(recording)
    assert "to 20.6 s: the file is truncated" in caplog.text


def test_the_editor_plays_the_track_that_was_translated(tmp_path):
    sound = Sound(film(tmp_path, {"samples": MUSIC}, {}), 2)
    with wave.open(io.BytesIO(sound.wav(0, 3))) as file:
        assert audio.likeness(from_pcm(file.readframes(10**6)), SPEECH) > 0.99


def test_the_dialogue_of_each_case_is_recognised():
    translator = Translator(source_language="en", target_language="en", settings=MODEL)
    for name in ("surround-dialogue/surround.ac3", "opposite-phase/music-bed.mp3"):
        text = " ".join(segment.translation.text for segment in translator.translate(CASES / name))
        assert all(word in text.lower() for word in ("museum", "front desk", "church")), name


def test_the_command_reports_tracks_and_damage_and_succeeds(tmp_path):
    (tmp_path / "cut.flac").write_bytes(MEETING.read_bytes()[:100_000])
    flags = ["--from", "en", "--to", "en", "--format", "json", "--output-dir", "."]
    flags += [f"--set={key}={value}" for key, value in MODEL.items()]
    result = s2tt("translate", TWO_TRACKS, "cut.flac", *flags, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "--audio-track" in result.stderr
    assert "to 20.6 s: the file is truncated" in result.stderr
    tracks, cut = ((tmp_path / f"{n}.en.json").read_text() for n in ("two-tracks", "cut"))
    assert (json.loads(tracks)["audio_track"], "museum" in tracks) == (2, True)
    assert json.loads(cut)["segments"]
    assert "damaged" in [gap["kind"] for gap in json.loads(cut)["gaps"]]
