"""Runs a command in the project's own virtual environment, which it sets up when needed.

`./run` and `run.cmd` find a Python and start this.
"""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).absolute().parent


def extras_for(command: str) -> str:
    if command.startswith(("s2tt mine", "s2tt train estimator")):
        return "train"
    if command.startswith("s2tt ") and "--cluster" in command:
        return "cluster"
    if command.startswith(("s2tt", "pip")):
        return ""
    return "dev,benchmarks" if "benchmarks" in command or "samples.synthesise" in command else "dev"


def program(folder: Path, name: str) -> Path:
    return folder / (f"{name}.exe" if sys.platform == "win32" else name)


def set_up(venv: Path, scripts: Path, extras: str) -> None:
    if not program(scripts, "pip").exists():
        quietly(sys.executable, "-m", "venv", venv)
    wanted, installed = (ROOT / "pyproject.toml").read_bytes(), venv / f"installed-{extras}.toml"
    if installed.is_file() and installed.read_bytes() == wanted:
        return
    print(f"Installing s2tt into {venv}", file=sys.stderr, flush=True)
    # An older wheel is preferred to a newer release that would need a compiler.
    flags = ("--quiet", "--disable-pip-version-check", "--prefer-binary", "--editable")
    quietly(program(scripts, "pip"), "install", *flags, f"{ROOT}[{extras}]" if extras else ROOT)
    for mark in (installed, venv / "installed-.toml"):
        mark.write_bytes(wanted)


def quietly(*command: str | Path) -> None:
    """Standard input and output are kept for the user's own command."""
    if status := subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr):
        sys.exit(status)


def main(command: list[str]) -> int:
    if not command:
        print("usage: ./run COMMAND [ARGUMENT...]", file=sys.stderr)
        return 2
    venv = Path(os.environ.get("VENV") or ROOT / ".venv").absolute()
    scripts = venv / ("Scripts" if sys.platform == "win32" else "bin")
    set_up(venv, scripts, extras_for(" ".join(command)))
    os.environ["PATH"] = f"{scripts}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    own = program(scripts, command[0])
    if not (found := str(own) if own.is_file() else shutil.which(command[0])):
        print(f"{command[0]}: not found", file=sys.stderr)
        return 127
    if sys.platform != "win32":
        for number in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(number, signal.SIG_DFL)
        os.execv(found, [found, *command[1:]])
    # Windows has no exec. Ctrl-C reaches both processes, and is left to the command.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([found, *command[1:]])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
