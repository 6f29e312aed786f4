"""`s2tt listen` through real PortAudio, on a private PulseAudio with a null sink."""

import os
import pty
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from s2tt import client, read_result
from s2tt._apps.listen.log_file import LogFile
from s2tt._config.schema import OutputSettings
from s2tt._io.subtitles.writer import Heading
from s2tt._values.samples import SAMPLE_RATE
from tests.support import audio
from tests.support.command import S2TT, assert_one_error, s2tt
from tests.support.places import HARBOUR
from tests.support.segments import segment
from tests.support.server import PATIENCE_S, wait_until
from tests.support.web import closed_port_url


@pytest.fixture(scope="module")
def sound():
    """The variables under which the default microphone hears what is played."""
    if not (shutil.which("pulseaudio") and shutil.which("paplay")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PulseAudio is not installed")
    with tempfile.TemporaryDirectory() as home:
        line = Path(home, "line")
        Path(home, "alsa.conf").write_text("pcm.default { type pulse }\npcm.stage { type pulse }\n")
        env = {"PULSE_SERVER": f"unix:{line}", "ALSA_CONFIG_PATH": f"{home}/alsa.conf"}
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--log-level=0"]
        command += ["-L", "module-null-sink rate=44100 norewinds=1"]
        command += ["-L", f"module-native-protocol-unix socket={line} auth-anonymous=1"]
        private = {"HOME": home, "XDG_RUNTIME_DIR": home, "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        with subprocess.Popen(
            command, env=os.environ | private, stderr=subprocess.DEVNULL
        ) as daemon:
            wait_until(line.exists, 30)
            yield env
            daemon.terminate()


@contextmanager
def listening(sound, *flags, stdout=subprocess.PIPE):
    command, env = [*S2TT, "listen", *map(str, flags)], os.environ | sound | {"TERM": "xterm"}
    env.pop("NO_COLOR", None)
    with subprocess.Popen(command, env=env, stdout=stdout, stderr=subprocess.PIPE) as process:
        try:
            assert any(b"Listening to" in line for line in process.stderr)
            yield process
        finally:
            process.kill()


def play(sound, tmp_path, seconds):
    clip = audio.write(tmp_path / "clip.wav", audio.read(HARBOUR)[: round(seconds * SAMPLE_RATE)])
    subprocess.run(["paplay", clip], env=os.environ | sound, check=True)


def test_ctrl_c_brings_the_last_words_to_the_screen_and_the_logs(sound, tmp_path):
    logs = tmp_path / "talk.json", tmp_path / "talk.srt"
    # With no pause long enough to end a segment, only Ctrl-C can bring the last one.
    patient = ("--set", "live.pause_s=10", "--set", "live.sentence_pause_s=10")
    with listening(sound, "--device=stag", *patient, *(f"--log={log}" for log in logs)) as process:
        play(sound, tmp_path, 6.2)
        time.sleep(0.5)
        assert len(read_result(logs[0])) < 2
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=PATIENCE_S)[0].decode()
    assert process.returncode == 0
    assert printed.splitlines() == [segment.translation.text for segment in read_result(logs[0])]
    for text in (printed, logs[1].read_text()):
        assert "navire" in text
        assert "mer" in text


def test_a_room_is_fed_and_a_terminal_shows_a_meter(sound, server, tmp_path):
    screen, (ours, theirs) = bytearray(), pty.openpty()

    def watch_screen():
        with suppress(OSError):
            while True:
                screen.extend(os.read(ours, 4096))

    threading.Thread(target=watch_screen, daemon=True).start()
    with listening(sound, "--room=desk", "--server", server.url, stdout=theirs) as process:
        play(sound, tmp_path, 3.2)
        final = next(event for event in client.watch(server.url, "desk", "fr") if event.is_final)
        process.terminate()
        assert process.wait(PATIENCE_S) == 0
    os.close(theirs)
    assert "navire" in final.segment.translation.text
    wait_until(lambda: b"navire" in screen)
    assert "\x1b[32m█".encode() in screen


def test_devices_are_listed_and_mistakes_explained(sound, tmp_path):
    assert "stage" in s2tt("listen", "--list-devices", env=sound).stdout
    (tmp_path / "old.srt").touch()
    for flags, message in (
        (["--device", "studio"], "no microphone matches 'studio': choose from"),
        (["--log", tmp_path / "old.srt"], "it exists"),
        (["--log", "talk.doc"], ".srt"),
        (["--room", "a", "--server", closed_port_url()], "is `s2tt serve` running?"),
    ):
        assert_one_error(s2tt("listen", *flags, env=sound), 2, message)


def test_no_device_or_no_portaudio_gives_advice(sound, tmp_path):
    (tmp_path / "alsa.conf").write_text("pcm.default { type hw card 31 }")
    bare = {"ALSA_CONFIG_PATH": tmp_path / "alsa.conf", "PULSE_SERVER": f"unix:{tmp_path}/none"}
    assert_one_error(s2tt("listen", env=bare), 2, "no microphone was found")
    (tmp_path / "sitecustomize.py").write_text("import ctypes.util as u\nu.find_library = {}.get\n")
    assert_one_error(s2tt("listen", env={"PYTHONPATH": tmp_path}), 2, "libportaudio2")


def test_a_log_is_whole_after_every_segment(tmp_path):
    talk = [segment(f"Été {n}.", 4 * n, 4 * n + 2, number=n) for n in range(3)]
    paths = tmp_path / "a.json", tmp_path / "a.srt"
    logs = [LogFile(path, OutputSettings(), Heading("a", "und", "fr")) for path in paths]
    for count, spoken in enumerate(talk, start=1):
        for log in logs:
            log.add(spoken)
        assert read_result(paths[0]) == talk[:count]
        assert paths[1].read_text("utf-8").count("-->") == count
    for log in logs:
        log.close()
