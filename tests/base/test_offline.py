"""With its models stored, a run makes no connection and leaves no device identifier."""

import os
import shutil
import subprocess
import sys

import pytest

from s2tt import Translator
from s2tt._config.schema import Config
from tests.support.command import S2TT
from tests.support.models import BASE, T5
from tests.support.places import HARBOUR

MODEL = {"recognizers.whisper.model": BASE, "decoders.neural.model": T5}


def environment(home):
    """A new user's, without the switches that this process has set."""
    kept = {k: v for k, v in os.environ.items() if k == "PATH" or k.startswith(("PYTHON", "LD_"))}
    folders = ("HOME", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME")
    return kept | dict.fromkeys(folders, str(home)) | {"S2TT_CACHE_DIR": str(Config().cache_path)}


def test_a_run_makes_no_connection_and_leaves_nothing_behind(tmp_path):
    if not shutil.which("strace"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("strace is not installed")
    Translator(source_language="en", target_language="fr", settings=MODEL)
    home, trace = tmp_path / "home", tmp_path / "trace"
    home.mkdir()
    # Each call is made to fail, so that not even a broken build sends anything.
    calls = "connect,sendto,sendmsg,sendmmsg"
    strace = ["strace", "-f", "--seccomp-bpf", "-o", trace, f"--trace={calls}"]
    strace += [f"--inject={calls}:error=ENETUNREACH"]
    flags = ["--from", "en", "--to", "fr", *(f"--set={k}={v}" for k, v in MODEL.items())]
    command = [*strace, *S2TT, "translate", HARBOUR, *flags]
    result = subprocess.run(command, env=environment(home), capture_output=True, text=True)
    assert (result.returncode, bool(result.stdout)) == (0, True), result.stderr
    assert [path for path in home.rglob("*") if path.is_file()] == []
    lines = trace.read_text().splitlines()
    assert "exited with 0" in lines[-1]
    assert [line for line in lines if "AF_INET" in line] == []


@pytest.mark.parametrize(
    "imports", ["s2tt, huggingface_hub.constants", "huggingface_hub.constants, s2tt"]
)
def test_importing_s2tt_switches_telemetry_off(tmp_path, imports):
    program = (
        f"import os, {imports}; "
        "print(huggingface_hub.constants.HF_HUB_DISABLE_TELEMETRY, "
        "os.environ['ORT_DISABLE_TELEMETRY'])"
    )
    env = environment(tmp_path) | {"ORT_DISABLE_TELEMETRY": "0"}
    assert subprocess.check_output([sys.executable, "-c", program], env=env) == b"True 1\n"
