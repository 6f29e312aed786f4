"""Comparable corpora whose translations are known, made by thinning parallel ones."""

import random
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from benchmarks.bitexts import europarl
from benchmarks.corpora import DATA
from s2tt._base.text.files import read_lines


@dataclass
class Comparable:
    """Two lists of documents, and the pairs of sentences that both still have."""

    sides: tuple[list[list[str]], list[list[str]]]
    truth: list[tuple[str, str]]

    def write(self, folder: Path, languages) -> list[Path]:
        """Under names that give no pairing away."""
        for language, documents in zip(languages, self.sides, strict=True):
            (folder / language).mkdir(parents=True)
            for number, lines in enumerate(documents):
                (folder / language / f"{language}{number}.txt").write_text(
                    "\n".join(lines), "utf-8"
                )
        return [folder / language for language in languages]


def thinned(documents, distractors: float = 0.0, kept: float = 0.5) -> Comparable:
    """Each side keeps each sentence by chance. A distractor is a document on one side only."""
    chooser, sides, truth = random.Random(0), ([], []), []
    for pairs in documents:
        alone = chooser.randrange(2) if chooser.random() < distractors else None
        keeps = [
            [alone in (None, side) and chooser.random() < kept for _ in pairs] for side in (0, 1)
        ]
        for side in (0, 1):
            if any(keeps[side]):
                sides[side].append(
                    [p[side] for p, keep in zip(pairs, keeps[side], strict=True) if keep]
                )
        truth += [pair for pair, a, b in zip(pairs, *keeps, strict=True) if a and b]
    for side in sides:
        chooser.shuffle(side)
    return Comparable(sides, truth)


def _tidy(lines):
    return [" ".join(line.split()) for line in lines]


def news(languages):
    folder = DATA / "ntrex128"
    sides = (_tidy(read_lines(folder / f"newstest2019.{language}")) for language in languages)
    rows = zip(read_lines(folder / "DOCUMENT_IDS.tsv"), zip(*sides, strict=True), strict=True)
    return [[pair for _, pair in group] for _, group in groupby(rows, lambda row: row[0])]


def debates(first: int, stop: int, size: int = 50):
    """French and English Europarl, cut into documents of `size` sentences."""
    sides = (_tidy(europarl(language, stop)[first:]) for language in ("fr", "en"))
    pairs = [pair for pair in zip(*sides, strict=True) if all(pair)]
    return [pairs[start : start + size] for start in range(0, len(pairs), size)]
