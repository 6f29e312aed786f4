"""ARPA files, in and out."""

import gzip
import math
import re
from pathlib import Path

import numpy as np

from s2tt import InputError
from s2tt.toolkit import read_lines
from s2tt_plugins._ngrams.table import SPECIAL_WORDS, Level, NgramModel

_LN_10 = math.log(10)
_BACKWARD = "# Backward: trained on reversed sentences."
_Entries = dict[tuple[str, ...], tuple[float, float]]


def is_arpa(path: Path) -> bool:
    return path.name.lower().endswith((".arpa", ".arpa.gz"))


def open_ngrams(path: Path) -> NgramModel:
    """From a folder of ours, or an ARPA file."""
    return NgramModel.open(path) if path.is_dir() else read_arpa(path)


def write_arpa(model: NgramModel, path: Path) -> None:
    highest = int(model.orders.max())
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "wt", encoding="utf-8", newline="\n") as file:
        file.write(f"{_BACKWARD}\n" * model.is_backward + "\\data\\\n")
        for order in range(1, highest + 1):
            file.write(f"ngram {order}={np.count_nonzero(model.orders == order)}\n")
        texts = {-1: ""}
        for order in range(1, highest + 1):
            file.write(f"\n\\{order}-grams:\n")
            places, contexts, texts = np.flatnonzero(model.orders == order), texts, {}
            places = places[np.argsort(model.slots["key"][places])]
            for place, entry in zip(places.tolist(), model.slots[places].tolist(), strict=True):
                key, score, backoff = entry[:3]
                text = contexts[(key >> 32) - 1] + model.words[key & 0xFFFFFFFF]
                ending = f"\t{backoff / _LN_10:.6g}" if backoff else ""
                file.write(f"{score / _LN_10:.6g}\t{text}{ending}\n")
                texts[place] = f"{text} "
        file.write("\n\\end\\\n")


def read_arpa(path: Path) -> NgramModel:
    lines = read_lines(path)
    sections = _sections(path, lines)
    for word in SPECIAL_WORDS:
        sections[0].setdefault((word,), (-20.0, 0.0))
    words = list(dict.fromkeys([*SPECIAL_WORDS, *(word for (word,) in sections[0])]))
    ids = {word: index for index, word in enumerate(words)}
    places: dict[tuple[str, ...], int] = {(): 0}
    levels = []
    for entries in sections:
        for ngram in entries:
            if ngram[:-1] not in places or ngram[-1] not in ids:
                raise InputError(f"{path}: {' '.join(ngram)!r:.80} lacks its context or last word")
        numbers = np.array(list(entries.values())).reshape(-1, 2) * _LN_10
        contexts = np.array([places[ngram[:-1]] for ngram in entries], np.int64)
        levels.append(Level(contexts, np.array([ids[ngram[-1]] for ngram in entries]), *numbers.T))
        places = {ngram: index for index, ngram in enumerate(entries)}
    return NgramModel.from_levels(words, levels, is_backward=lines[0] == _BACKWARD)


def _sections(path: Path, lines: list[str]) -> list[_Entries]:
    declared: list[int] = []
    sections: list[_Entries] = []
    read: list[int] = []
    for number, line in enumerate(map(str.strip, lines), start=1):
        if line == "\\end\\" and sections:
            if read != declared:
                raise InputError(f"{path}: it declares {declared} n-grams and holds {read}")
            return sections
        if line == f"\\{len(sections) + 1}-grams:":
            sections.append({})
            read.append(0)
        elif not sections:
            declared += map(int, re.findall(r"^ngram\s+\d+\s*=\s*(\d{1,12})$", line))
        elif line:
            try:
                ngram, numbers = _entry(re.split(r"[ \t]+", line), len(sections))
            except ValueError as error:
                wanted = f"a score, {len(sections)} words and perhaps a back-off"
                raise InputError(f"{path}: line {number}: expected {wanted}") from error
            sections[-1][ngram] = numbers
            read[-1] += 1
    raise InputError(
        f"{path}: {f'cut off at line {len(lines)}' if sections else 'not an ARPA file'}"
    )


def _entry(fields: list[str], order: int) -> tuple[tuple[str, ...], tuple[float, float]]:
    score, backoff = map(float, (fields[0], *(fields[order + 1 :] or ["0"])))
    if len(fields) <= order or not score <= 0 or not backoff < math.inf:
        raise ValueError(fields)
    return tuple(fields[1 : order + 1]), (max(score, -99.0), max(backoff, -99.0))
