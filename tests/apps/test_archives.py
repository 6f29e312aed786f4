"""Folders, reruns, presets and clusters."""

import errno
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import ctranslate2
import numpy as np
import pytest

from s2tt import ConfusionNetwork
from s2tt._apps.batch.inputs import expand, unique_output_names
from s2tt._apps.batch.job import Job
from s2tt._apps.batch.progress import Progress
from s2tt._config.loading import load_config
from s2tt.interfaces import Request
from tests.support import audio
from tests.support.command import S2TT, assert_one_error, s2tt
from tests.support.places import HARBOUR, MEETING, ROOT
from tests.support.server import wait_until

pytestmark = pytest.mark.usefixtures("translator")
CUE = "1\n00:00:01,000 --> 00:00:02,000\nThe ship has left.\n"


def tree(folder):
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def fill(folder, sources):
    for name, source in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source.read_bytes() if isinstance(source, Path) else source)


@pytest.mark.parametrize(
    ("arguments", "stems"),
    [
        (["a"], ["talk", "Talk.wav", "x [1]/talk"]),
        (["a", "b"], ["a/talk", "a/Talk.wav", "a/x [1]/talk", "b/talk"]),
        (["**/*.wav"], ["a/Talk", "a/x [1]/talk", "b/talk"]),
        (["a/x [1]/talk.wav", "b/talk.wav", "b/../b/talk.wav"], ["talk", "talk.wav"]),
    ],
)
def test_every_input_gets_an_output_of_its_own(tmp_path, monkeypatch, arguments, stems):
    names = (
        "a/talk.MP3",
        "a/Talk.wav",
        "a/x [1]/talk.wav",
        "a/._talk.wav",
        "a/a.txt",
        "b/talk.wav",
    )
    fill(tmp_path, dict.fromkeys(names, b""))
    (tmp_path / "a/x [1]/loop").symlink_to(tmp_path / "a")
    monkeypatch.chdir(tmp_path)
    inputs, faults = expand(arguments, lambda _: False)
    inputs = unique_output_names(
        inputs, lambda _: [".fr.srt"], Path("out"), lambda given: "MP3" in given.name
    )
    assert (sorted(given.stem.as_posix() for given in inputs), faults) == (sorted(stems), [])


def test_a_tree_is_mirrored_and_a_rerun_does_only_what_changed(tmp_path):
    fill(tmp_path / "in", {"a.flac": HARBOUR, "x/b.flac": HARBOUR, "x/c.srt": CUE.encode()})

    def run(*flags):
        flags = ("--from=en", "--to=fr,de", "--format=srt", "--output-dir=in/out", *flags)
        return s2tt("translate", "in", *flags, cwd=tmp_path).stderr

    assert "3 translated (0:00:" in run()
    first = tree(tmp_path / "in/out")
    assert list(first) == [f"{s}.{t}.srt" for s in ("a", "x/b", "x/c") for t in ("de", "fr")]
    assert (b"Schiff" in first["a.de.srt"], b"navire" in first["a.fr.srt"]) == (True, True)
    os.utime(tmp_path / "in/a.flac")
    assert run("--set=threads=1") == "s2tt: 0 translated, 3 skipped as unchanged, 0 failed\n"
    (tmp_path / "in/out/a.de.srt").write_bytes(first["a.de.srt"][:40])
    (tmp_path / "in/x/c.srt").write_text(CUE.replace("ship", "boat"))
    assert "2 translated" in run()
    assert [n for n, text in tree(tmp_path / "in/out").items() if text != first[n]] == list(first)[
        4:
    ]
    assert "3 translated" in run("--bilingual")


def test_a_killed_job_is_completed_and_leaves_nothing_partial(tmp_path):
    fill(tmp_path / "in", {"a.flac": HARBOUR})
    audio.write(tmp_path / "in/b.wav", np.tile(audio.read(MEETING), 4))
    arguments = [
        "translate",
        "in",
        "--from=en",
        "--preset=fast",
        "--format=json",
        "--output-dir=out",
    ]
    with subprocess.Popen([*S2TT, *arguments], cwd=tmp_path) as process:
        out = tmp_path / "out"
        wait_until(lambda: (out / "a.fr.json").exists() and any(out.glob(".*.partial")))
        process.kill()
    assert not (out / "b.fr.json").exists()
    assert "1 skipped as unchanged, 0 failed" in s2tt(*arguments, cwd=tmp_path).stderr
    assert list(tree(out)) == ["a.fr.json", "b.fr.json"]
    assert json.loads((out / "b.fr.json").read_bytes())["segments"][-1]["end"] > 60


def test_a_full_disk_ends_the_job_and_a_rerun_completes_it(tmp_path, monkeypatch, caplog):
    fill(tmp_path / "in", {f"{name}.srt": CUE.encode() for name in "abc"})
    room = [None]

    def sync(_):
        if not room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        room.pop()

    def run():
        job = Job(load_config(None, {"from": "en"}), ["en"], tmp_path / "out")
        return job.run([str(tmp_path / "in")], None, False), list(tree(tmp_path / "out"))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync)
        assert run() == (1, ["a.en.txt"])
    assert caplog.text.count("no space left") == 1
    assert run() == (0, ["a.en.txt", "b.en.txt", "c.en.txt"])


def test_a_log_gets_the_time_left(monkeypatch, caplog):
    now = [0.0]
    monkeypatch.setattr("s2tt._apps.batch.progress.time.monotonic", lambda: now[0])
    with caplog.at_level("INFO"), Progress([100, 300], logs=True) as progress:
        now[0] = 60.0
        progress.reach(100, 4, 100)
        now[0] = 120.0
        progress.finish(100)
    assert caplog.messages == ["0 of 2 files, 1%", "1 of 2 files, 25%, 0:06:00 left"]


def test_a_translation_does_not_depend_on_its_batch(translator):
    lines = (ROOT / "samples/meeting.en.txt").read_text().replace(". ", ".\n").splitlines()
    networks = [ConfusionNetwork.from_words(line.split()) for line in lines]
    requests = [Request(network=n, source_language="en", target_language="fr") for n in networks]
    decode = translator._pipeline.text.decoder.decode
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(decode, requests * 3)) == list(map(decode, requests)) * 3


def test_a_preset_changes_defaults_and_nothing_that_was_chosen(tmp_path):
    def model(file, **settings):
        return load_config(file, {"preset": "best", **settings}).recognizers["whisper"].model

    (tmp_path / "own.toml").write_text('[recognizers.whisper]\nmodel = "mine"')
    assert model(ROOT / "config.toml") == "openai/whisper-small"
    assert model(tmp_path / "own.toml") == "mine"
    assert model(None, recognizer_model="openai/whisper-base") == "openai/whisper-base"


@pytest.mark.skipif(ctranslate2.get_cuda_device_count() > 0, reason="there is a GPU")
def test_a_missing_gpu_is_named():
    assert_one_error(s2tt("translate", HARBOUR, "--device=cuda"), 2, "no device cuda")


@contextmanager
def dask(log, *arguments):
    command = [Path(sys.executable).with_name("dask"), *arguments]
    own = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
    with log.open("w") as file:
        process = subprocess.Popen([*command, *own], stderr=file, cwd=log.parent)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_cluster_gives_the_local_results_though_a_worker_dies(tmp_path):
    home, away = tmp_path / "home", tmp_path / "away"
    inputs = {"a.flac": MEETING, "b/b.flac": MEETING, "c.flac": HARBOUR, "d.srt": CUE.encode()}
    fill(home / "in", inputs | {"e.wav": b"not a sound"})
    fill(tmp_path, {"home/terms.csv": b"ship,vaisseau", "away/.keep": b""})
    flags = ["translate", "in", "--from=en", "--to=fr,de", "--format=json", "--glossary=terms.csv"]
    local = s2tt(*flags, "--output-dir=local", cwd=home)
    with ExitStack() as stack:
        card, logs = away / "scheduler.json", [away / f"{name}.log" for name in "ab"]
        stack.enter_context(dask(away / "log", "scheduler", "--port=0", "--scheduler-file", card))
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        worker = ("worker", address, "--nthreads=1", "--no-nanny")
        doomed, _ = (stack.enter_context(dask(log, *worker)) for log in logs)
        wait_until(lambda: all("Registered to" in log.read_text() for log in logs))
        command = [*S2TT, *flags, "--output-dir=shared", "--cluster", address]
        job = subprocess.Popen(command, cwd=home, stderr=subprocess.PIPE, text=True)
        stack.callback(job.kill)
        wait_until(lambda: "s2tt loads" in logs[0].read_text() or job.poll() is not None)
        doomed.kill()
        messages = job.communicate(timeout=300)[1]
    assert job.returncode == 1, messages
    assert messages.splitlines()[:-1] == local.stderr.splitlines()[:-1]
    assert len(tree(home / "local")) == 8
    assert tree(home / "shared") == tree(home / "local")
    assert logs[1].read_text().count("s2tt loads") == 1
