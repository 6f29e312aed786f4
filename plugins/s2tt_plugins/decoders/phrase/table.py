"""A phrase table as memory-mapped arrays, looked up by a hash of the source phrase."""

from dataclasses import dataclass, fields
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from s2tt._base.array_folders import open_folder, reading, save_folder
from s2tt._lab.bitext.compiled import Array, compiled

SCORE_UNIT = 1 / 512
"""Scores are natural logarithms in 16 bits, in the order of the first ten features."""

NO_LINK = 255
_FORMAT = "s2tt phrase table"


class Index(NamedTuple):
    """Sorted hashes. Key n has the entries from `firsts[n]` up to `stops[n]`."""

    keys: Array
    firsts: Array
    stops: Array
    prefixes: Array


class Phrases(NamedTuple):
    """Phrase n is `tokens[starts[n]:starts[n + 1]]`."""

    tokens: Array
    starts: Array


@dataclass(frozen=True)
class PhraseTable:
    """Source phrase n has the entries from `entry_starts[n]`, likeliest first.

    `links` gives, for each target token, the place of its source word.
    """

    source_words: list[str]
    target_words: list[str]
    sources: Phrases
    entry_starts: Array
    targets: Phrases
    links: Array
    scores: Array
    index: Index

    @classmethod
    def open(cls, folder: Path) -> Self:
        stored = open_folder(folder, _FORMAT)
        with reading(folder):
            for name, kind in (("sources", Phrases), ("targets", Phrases), ("index", Index)):
                stored[name] = kind(*(stored[f"{name}_{part}"] for part in kind._fields))
            return cls(*(stored[field.name] for field in fields(cls)))

    def save(self, folder: Path) -> None:
        arrays = {"entry_starts": self.entry_starts, "links": self.links, "scores": self.scores}
        for name in ("sources", "targets", "index"):
            arrays |= {f"{name}_{k}": v for k, v in getattr(self, name)._asdict().items()}
        words = {"source_words": self.source_words, "target_words": self.target_words}
        save_folder(folder, _FORMAT, arrays, **words)


def word_hash(word: str) -> int:
    digest = blake2b(word.encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def word_hashes(words: list[str]) -> Array:
    return np.array([word_hash(word) for word in words], np.int64)


def quantise(scores: Array) -> Array:
    return np.rint(np.clip(scores / SCORE_UNIT, -32767, 32767)).astype(np.int16)


def build_index(symbols: Array, starts: Array, firsts: Array, stops: Array) -> Index:
    """For phrases of hashed `symbols`, each with its range of entries."""
    running = _running_hashes(symbols, starts)
    keys = running[starts[1:] - 1]
    order = np.argsort(keys, kind="stable")
    prefixes = np.sort(np.delete(running, starts[1:] - 1))
    prefixes = prefixes[np.append(True, prefixes[1:] != prefixes[:-1])[: len(prefixes)]]
    return Index(
        keys[order], firsts[order].astype(np.int32), stops[order].astype(np.int32), prefixes
    )


def gather_runs(tokens: Array, firsts: Array, lengths: Array) -> Phrases:
    """The runs of `tokens` at `firsts`, end to end."""
    starts = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    return Phrases(tokens[np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], lengths)], starts)


@compiled
def extend(key: int, symbol: int) -> int:
    """The hash of a phrase with one more symbol. The empty phrase has 0."""
    key = (key + symbol) * 0x2545F4914F6CDD1D
    return key ^ (key >> 31 & 0x1FFFFFFFF)


@compiled
def _running_hashes(symbols: Array, starts: Array) -> Array:
    hashes = np.empty(len(symbols), np.int64)
    for n in range(len(starts) - 1):
        key = 0
        for position in range(starts[n], starts[n + 1]):
            hashes[position] = key = extend(key, symbols[position])
    return hashes
