"""What every benchmark prints: a signature, and Markdown tables."""

import os
import platform
import re
import subprocess
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from itertools import chain
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=_ROOT, capture_output=True).stdout


def print_machine(settings: Sequence[str] = (), commit: str | None = None) -> None:
    """The commit, the processor and the settings that are not at their default."""
    info = Path("/proc/cpuinfo")
    facts = info.read_text() if info.exists() else ""
    model = re.search(r"model name\s*: (.*)", facts)
    flags = [flag for flag in ("avx2", "avx512f", "avx512_vnni") if flag in facts.split()]
    described = git("describe", "--always", commit or "--dirty").decode().strip()
    parts = {
        "commit": described or "unknown",
        "processor": " ".join([model[1] if model else platform.processor(), *flags]),
        "cores": os.cpu_count(),
        "ctranslate2": version("ctranslate2"),
        "settings": ",".join(settings) or "default",
    }
    print("|".join(f"{name}:{value}" for name, value in parts.items()), end="\n\n", flush=True)


def print_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    for row in chain([header, ["---"] * len(header)], rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print(flush=True)
