"""The parallel text that benchmarks train on, and running `s2tt` on it."""

import subprocess
from pathlib import Path

from benchmarks.corpora import DATA, SCRATCH
from benchmarks.speed import S2TT, measure
from s2tt._base.text.files import read_lines

EUROPARL, FISHER = DATA / "europarl-en-fr", DATA / "fisher-callhome-es-en"
FOLDER = SCRATCH / "translators"


def write_lines(name: str, lines) -> Path:
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return FOLDER / name


def europarl(language: str, pairs: int) -> list[str]:
    return read_lines(EUROPARL / f"train.{language}.gz")[:pairs]


def train(name: str, sides: dict[str, list[str]], *flags) -> tuple[Path, float, float]:
    """The model's folder, and the seconds and megabytes that it took. A finished one is kept."""
    files = [write_lines(f"{name}.{language}", lines) for language, lines in sides.items()]
    source, target = sides
    command = ["train", "translator", *files, "--from", source, "--to", target, *flags]
    return FOLDER / name, *measure(S2TT, *command, "--output", FOLDER / name)


def output_of(*arguments) -> list[str]:
    text = subprocess.run([S2TT, *arguments], check=True, stdout=subprocess.PIPE).stdout.decode()
    return text.split("\n")[:-1]
