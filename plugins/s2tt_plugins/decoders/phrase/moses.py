"""Phrase tables in the text format of Moses, in and out."""

import gzip
import html
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from s2tt import InputError
from s2tt._lab.bitext.pharaoh import parse_links
from s2tt.toolkit import read_lines
from s2tt.training import Corpus
from s2tt_plugins.decoders.phrase.features import BEFORE
from s2tt_plugins.decoders.phrase.table import (
    NO_LINK,
    SCORE_UNIT,
    Phrases,
    PhraseTable,
    build_index,
    quantise,
    word_hashes,
)

USUAL_ORIENTATIONS = [math.log(share) for share in (0.6, 0.1, 0.3)] * 2
_MOST_TRANSLATIONS = 50
_LONGEST_PHRASE = 50
_ESCAPES = str.maketrans(
    {"&": "&amp;", "|": "&#124;", "<": "&lt;", ">": "&gt;", "'": "&apos;", '"': "&quot;"}
    | {"[": "&#91;", "]": "&#93;"}
)
_Entry = tuple[list[float], list[str], list[int]]


def read_moses_table(path: Path) -> PhraseTable:
    """Every pair gets default reordering scores, because a Moses phrase table has none."""
    groups: dict[tuple[str, ...], list[_Entry]] = defaultdict(list)
    for number, line in enumerate(read_lines(path), start=1):
        try:
            if line.strip():
                phrase, entry = _parse(line)
                groups[phrase].append(entry)
        except ValueError as error:
            raise InputError(f"{path}: line {number}: {error}") from error
    if not groups:
        raise InputError(f"{path}: it is empty")
    best = [sorted(group, key=lambda e: -e[0][2])[:_MOST_TRANSLATIONS] for group in groups.values()]
    entries, entry_starts = [e for group in best for e in group], np.cumsum([0, *map(len, best)])
    source, target = Corpus.from_sentences(groups), Corpus.from_sentences(e[1] for e in entries)
    symbols = word_hashes(source.words)[source.tokens]
    return PhraseTable(
        source.words,
        target.words,
        Phrases(source.tokens, source.starts),
        entry_starts,
        Phrases(target.tokens, target.starts),
        np.array([link for entry in entries for link in entry[2]], np.uint8),
        quantise(np.array([entry[0] + USUAL_ORIENTATIONS for entry in entries])),
        build_index(symbols, source.starts, entry_starts[:-1], entry_starts[1:]),
    )


def _parse(line: str) -> tuple[tuple[str, ...], _Entry]:
    fields = line.split("|||")
    if len(fields) < 3 or len(fields[2].split()) < BEFORE or not fields[0].strip():
        raise ValueError("expected `source ||| target ||| four probabilities`")
    probabilities = [float(number) for number in fields[2].split()[:BEFORE]]
    if not all(0 <= probability <= 1.001 for probability in probabilities):
        raise ValueError("a probability lies outside 0 to 1")
    source, target = (html.unescape(field).split() for field in fields[:2])
    if max(len(source), len(target)) > _LONGEST_PHRASE:
        raise ValueError(f"a phrase is longer than the limit of {_LONGEST_PHRASE} words")
    linked = {j: i for i, j in parse_links("".join(fields[3:4])) if i < len(source)}
    links = [linked.get(j, NO_LINK) for j in range(len(target))]
    scores = [math.log(max(probability, 1e-27)) for probability in probabilities]
    return tuple(word.lower() for word in source), (scores, target, links)


def write_moses_table(table: PhraseTable, path: Path) -> None:
    with gzip.open(path, "wt", compresslevel=1, encoding="utf-8", newline="\n") as file:
        file.writelines(_lines(table))


def _lines(table: PhraseTable) -> Iterator[str]:
    source_words, target_words = (
        [word.translate(_ESCAPES) for word in words]
        for words in (table.source_words, table.target_words)
    )
    sources, starts = Corpus(source_words, *table.sources), table.targets.starts
    for source, entries in zip(sources, pairwise(table.entry_starts.tolist()), strict=True):
        for entry in range(*entries):
            span = slice(starts[entry], starts[entry + 1])
            fields = (
                source,
                [target_words[token] for token in table.targets.tokens[span].tolist()],
                [f"{math.exp(s * SCORE_UNIT):.4g}" for s in table.scores[entry, :BEFORE].tolist()],
                [f"{i}-{j}" for j, i in enumerate(table.links[span].tolist()) if i != NO_LINK],
            )
            yield " ||| ".join(map(" ".join, fields)) + "\n"
