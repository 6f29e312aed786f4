"""The README's first command with an empty cache: megabytes, seconds, and the longest silence.

It asks the hub for the default models, as a user's run does. The install is not counted.
"""

import os
import pty
import time
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from subprocess import Popen

from benchmarks.corpora import ROOT
from benchmarks.report import print_machine, print_table
from benchmarks.speed import scratch
from tests.support.command import S2TT

COMMAND = ["translate", "samples/harbour.flac", "--to", "fr", "--format", "srt"]


def received_mb() -> float:
    """By all the machine's interfaces, so nothing else should use the network meanwhile."""
    rows = Path("/proc/net/dev").read_text().splitlines()[2:]
    return sum(int(row.split(":")[1].split()[0]) for row in rows) / 1e6


def main() -> None:
    folder = scratch()
    (folder / "config.toml").touch()
    places = {"S2TT_CONFIG": "config.toml", "S2TT_CACHE_DIR": "s2tt", "HF_HUB_CACHE": "hub"}
    env = os.environ | {name: str(folder / place) for name, place in places.items()}
    screen, terminal = pty.openpty()
    before, times, shown = received_mb(), [time.monotonic()], b""
    with Popen([*S2TT, *COMMAND], cwd=ROOT, env=env, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        with suppress(OSError):
            while text := os.read(screen, 65536):
                times.append(time.monotonic())
                shown += text
    print("\n".join(line.rstrip().split("\r")[-1] for line in shown.decode().split("\n")))
    if process.returncode:
        raise SystemExit("the command failed")
    kept = sum(f.stat().st_size for f in folder.rglob("*") if f.is_file() and not f.is_symlink())
    print_machine()
    rows = [
        ("Fetched", f"{received_mb() - before:.0f} MB"),
        ("Kept on disk", f"{kept / 1e6:.0f} MB"),
        ("Time", f"{times[-1] - times[0]:.0f} s"),
        ("Longest time with nothing new shown", f"{max(b - a for a, b in pairwise(times)):.1f} s"),
    ]
    print_table(["First run", ""], rows)


if __name__ == "__main__":
    main()
