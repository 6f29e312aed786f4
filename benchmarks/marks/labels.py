"""Blind sheets for a labeller, and the labels that come back. data/README.md has the method."""

import argparse
import json
import re
from dataclasses import dataclass
from pathlib import Path

from benchmarks.marks.outputs import KEPT, SCRATCH

FIRST, SECOND = KEPT / "labels.tsv", KEPT / "labelled-again.tsv"
_HEADER = "key\tmeaning\tform\tomission"


@dataclass(frozen=True)
class Label:
    """Words are counted from 0."""

    meaning: frozenset[int]
    form: frozenset[int]
    omission: bool


def read_labels(path: Path = FIRST) -> dict[str, Label]:
    lines = path.read_text("utf-8").splitlines()[1:] if path.exists() else []
    return {
        key: Label(*(frozenset(map(int, cell.split())) for cell in (meaning, form)), lost == "1")
        for key, meaning, form, lost in (line.split("\t") for line in lines)
    }


def sheet_rows() -> dict[str, tuple[str, list[str]]]:
    sheets = (json.loads(path.read_bytes()) for path in sorted(SCRATCH.glob("*.sheet.json")))
    return {key: (said, words) for sheet in sheets for key, said, words in sheet}


def print_sheet(path: Path) -> None:
    """What is not labelled yet; for the second labelling, of every tenth key."""
    done = read_labels(path)
    for key, (said, words) in sheet_rows().items():
        if key not in done and (path == FIRST or int(key, 16) % 10 == 0):
            numbered = " ".join(f"{n}:{word}" for n, word in enumerate(words))
            print(f"{key}\nSAID {said}\nSHOWN {numbered}\n")


def add_answers(path: Path, answers: list[Path]) -> None:
    """A line is a key, then any of `M 3:word 4:word`, `F 7:word` and `O`, or else `ok`."""
    rows, labels = sheet_rows(), read_labels(path)
    for line in (line for file in answers for line in file.read_text("utf-8").splitlines()):
        key, *tokens = line.split() or [""]
        found, kind, is_valid = {"M": set(), "F": set()}, "", key in rows
        for token in tokens if is_valid else ():
            if token in ("M", "F", "O", "ok"):
                kind = token
            elif (match := re.fullmatch(r"(\d+):(.+)", token)) and kind in found:
                place, words = int(match[1]), rows[key][1]
                is_valid &= place < len(words) and _letters(words[place]) == _letters(match[2])
                found[kind].add(place)
            else:
                is_valid = False
        if is_valid and tokens:
            labels[key] = Label(frozenset(found["M"]), frozenset(found["F"]), "O" in tokens)
        elif key:
            print(f"not taken: {line}")
    cells = (
        (key, *(" ".join(map(str, sorted(own))) for own in (v.meaning, v.form)), f"{v.omission:d}")
        for key, v in sorted(labels.items())
    )
    path.write_text("\n".join([_HEADER, *map("\t".join, cells)]) + "\n", "utf-8")


def _letters(word: str) -> str:
    return "".join(filter(str.isalnum, word))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("answers", nargs="*", type=Path, help="without them, a sheet is printed")
    parser.add_argument("--again", action="store_true", help="the second labelling of a tenth")
    arguments = parser.parse_args()
    path = SECOND if arguments.again else FIRST
    if arguments.answers:
        add_answers(path, arguments.answers)
    else:
        print_sheet(path)


if __name__ == "__main__":
    main()
