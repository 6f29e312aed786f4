import json
import shutil
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

from tests.support import audio
from tests.support.command import S2TT, assert_one_error, s2tt
from tests.support.places import HARBOUR, MEETING

pytestmark = pytest.mark.usefixtures("translator")  # Fetches the models.


def test_subtitles_go_to_standard_output():
    result = s2tt("translate", HARBOUR, "--to", "fr", "--format", "srt", env={"LC_ALL": "C"})
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("1\n00:00:00,")
    assert "Le navire a quitté le port" in result.stdout


def test_a_pipe_gives_the_result_of_the_contract():
    result = s2tt("translate", "-", "--to", "de", "--format", "json", stdin=HARBOUR.read_bytes())
    content = json.loads(result.stdout)
    first = content.pop("segments")[0]
    assert [set(model) for model in content.pop("models")] == [{"name", "revision", "purpose"}] * 2
    assert content == {"version": 1, "source_language": "en", "target_language": "de"}
    assert set(first) == {"id", "start", "end", "source_language", "source", "translation"}
    assert set(first["source"]["words"][0]) == {
        "word",
        "start",
        "end",
        "confidence",
        "alternatives",
    }
    assert set(first["translation"]) == {"text", "score", "words", "doubts", "threshold"}
    assert first["translation"]["words"][1]["word"] == "Schiff"


def test_bad_files_get_a_line_each_and_no_output_and_the_rest_are_done(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "notes.mp3").write_text("These are not sounds.\n" * 50)
    (tmp_path / "cut.flac").write_bytes(MEETING.read_bytes()[:30])
    audio.write(tmp_path / "mute.mp4", None, video=True)
    (tmp_path / "other").mkdir()
    (tmp_path / "bare").mkdir()
    for copy in ("été 1.2.flac", "other/été 1.2.flac"):
        shutil.copy(HARBOUR, tmp_path / copy)
    causes = {
        "bare": "no recording",
        "empty.wav": "empty",
        "notes.mp3": "not audio",
        "cut.flac": "cut off",
        "mute.mp4": "no audio track",
        "absent.wav": "no such file",
        "été 1.2.flac": None,
        "other/été 1.2.flac": None,
    }
    result = s2tt("translate", *causes, "--format", "vtt", "--output-dir", "out", cwd=tmp_path)
    failed = {name: cause for name, cause in causes.items() if cause}
    *errors, summary = result.stderr.splitlines()
    assert summary.endswith("0 skipped as unchanged, 6 failed")
    for line, (name, cause) in zip(errors, failed.items(), strict=True):
        assert line.startswith(f"s2tt: error: {name}: ")
        assert cause in line.removeprefix(f"s2tt: error: {name}")
    assert (result.returncode, result.stdout) == (1, "")
    assert {p.name for p in (tmp_path / "out").iterdir()} == {
        "été 1.2.fr.vtt",
        "été 1.2.flac.fr.vtt",
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--to", "xx"], "unknown language 'xx'"),
        (["--from", "zu"], "does not know Zulu"),
        (["--format", "doc"], "'srt'"),
        (["--recognizer", "wisper"], "did you mean whisper?"),
        (["--set", "speech.treshold=0.2"], "did you mean threshold?"),
        (["--config", "absent.toml"], "absent.toml: no such file"),
        (["--model", "./absent"], "no such model folder"),
        (["--output-dir", HARBOUR], "it is a file"),
        (["--to", "fr,de"], "--output-dir"),
        (["--too", "fr"], "No such option"),
    ],
)
def test_wrong_usage_is_one_line_and_status_2(flags, message):
    assert_one_error(s2tt("translate", HARBOUR, *flags), 2, message)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_the_old_output(tmp_path, stop):
    (tmp_path / "stdin.fr.txt").write_text("earlier work")
    command = [*S2TT, "translate", "-", "--from", "en", "--output-dir", tmp_path]
    # A shell that runs the tests in the background makes them ignore Ctrl-C.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, preexec_fn=heed, **pipes) as process:
        process.stdin.write(MEETING.read_bytes()[:-1000])
        process.stdin.flush()
        while len(list(tmp_path.iterdir())) < 2 and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.5)
        process.send_signal(stop)
        assert (process.wait(60), process.stderr.read()) == (128 + stop, b"")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier work"]


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "s2tt", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "translate" in result.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "av", "ctranslate2", "huggingface_hub"}
