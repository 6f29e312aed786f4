"""What the combiner knows about a candidate link: indicators, hashed into one table."""

from typing import NamedTuple
from zlib import crc32

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt.training import Alignment, Bitext, Corpus

TABLE_SIZE = 2**20
_MIN_CANDIDATE_POSTERIOR = 25
_LETTERS = 12
_COMMON_WORDS = 60
_WORD, _CLASS, _FREQUENCY, _PREFIX, _SUFFIX, _IS_MARK, _SPELLING = range(7)


class Evidence(NamedTuple):
    """`votes` has two rows for each aligner. The words have one row of traits each."""

    votes: Array
    cell_starts: Array
    source_tokens: Array
    source_starts: Array
    source_words: Array
    target_tokens: Array
    target_starts: Array
    target_words: Array


def gather(bitext: Bitext, alignments: list[Alignment]) -> Evidence:
    votes = np.stack([way for a in alignments for way in (a.forward, a.backward)])
    source, target = (side.mapped(str.lower) for side in (bitext.source, bitext.target))
    sides = (part for s in (source, target) for part in (s.tokens, s.starts, _traits(s)))
    return Evidence(votes, bitext.cell_starts, *sides)


def _traits(corpus: Corpus) -> Array:
    """In place of a part of speech, a common word is its own class, and others go by frequency."""
    counts = np.bincount(corpus.tokens, minlength=len(corpus.words))
    ranks = np.argsort(np.argsort(-counts, kind="stable"))
    traits = np.zeros((len(counts), _SPELLING + _LETTERS), np.int64)
    for row, word, count, rank in zip(traits, corpus.words, counts, ranks, strict=True):
        frequency = int(count).bit_length() // 2
        hashes = [crc32(text.encode()) for text in (word, word[:3], word[-3:])]
        word_class = rank if rank < _COMMON_WORDS else -1 - frequency
        row[:_SPELLING] = hashes[0], word_class, frequency, *hashes[1:], not word[0].isalnum()
        row[_SPELLING : _SPELLING + len(word)] = [ord(letter) for letter in word[:_LETTERS]]
    return traits


@compiled
def _lcs_ratio(first: Array, second: Array) -> int:
    """The longest common subsequence of two spellings, in fifths of the longer."""
    a, b = np.count_nonzero(first), np.count_nonzero(second)
    row = np.zeros(b + 1, np.int64)
    for i in range(a):
        diagonal = 0
        for j in range(b):
            diagonal, row[j + 1] = (
                row[j + 1],
                max(diagonal + (first[i] == second[j]), row[j], row[j + 1]),
            )
    return int(5 * row[b] // max(a, b))


@compiled
def candidates(evidence: Evidence, n: int) -> tuple[Array, Array]:
    """The cells of a sentence pair that some aligner proposes, and a row of features for each."""
    source = evidence.source_tokens[evidence.source_starts[n] : evidence.source_starts[n + 1]]
    target = evidence.target_tokens[evidence.target_starts[n] : evidence.target_starts[n + 1]]
    height, width, first = len(source), len(target), evidence.cell_starts[n]
    votes = evidence.votes[:, first : first + height * width]
    cells = np.array(
        [c for c in range(height * width) if votes[:, c].max() >= _MIN_CANDIDATE_POSTERIOR]
    )
    # The neighbourhood features use the first aligner's links, padded by one cell.
    linked = np.zeros((height + 2, width + 2), np.int64)
    for cell in cells:
        linked[cell // width + 1, cell % width + 1] = (
            int(votes[0, cell]) + int(votes[1, cell]) >= 255
        )
    rows = np.empty((len(cells), 16 + len(votes) * 3 // 2), np.int64)
    for row, cell in zip(rows, cells):  # noqa: B905
        i, j = cell // width, cell % width
        f, e = evidence.source_words[source[i]], evidence.target_words[target[j]]
        own, pattern, count = linked[i + 1, j + 1], 0, 0
        for way, vote in enumerate(votes[:, cell]):
            row[16 + way] = (vote + 25) // 51
            pattern, count = 2 * pattern + (vote >= 128), count + (vote >= 128)
            if way % 2:
                row[16 + len(votes) + way // 2] = 6 * row[15 + way] + row[16 + way]
        fertilities = min(2, linked[i + 1].sum() - own), min(2, linked[:, j + 1].sum() - own)
        beside = (
            linked[i + 1, j] + linked[i + 1, j + 2] + 3 * (linked[i, j + 1] + linked[i + 2, j + 1])
        )
        nearby = linked[max(0, i - 1) : i + 4, max(0, j - 1) : j + 4].sum() - own
        off_diagonal = int(10 * abs((i + 0.5) / height - (j + 0.5) / width))
        is_repeated = (source == source[i]).sum() + (target == target[j]).sum() > 2
        values = (
            0,
            pattern,
            count,
            f[_WORD] * 31 + e[_WORD],
            f[_CLASS] * 1000 + e[_CLASS],
            f[_CLASS] * 2 + own,
            e[_CLASS] * 2 + own,
            f[_FREQUENCY] - e[_FREQUENCY],
            f[_PREFIX] * 31 + e[_PREFIX],
            f[_SUFFIX] * 31 + e[_SUFFIX],
            2 * _lcs_ratio(f[_SPELLING:], e[_SPELLING:]) + (f[_WORD] == e[_WORD]),
            2 * f[_IS_MARK] + e[_IS_MARK],
            6 * fertilities[0] + 2 * fertilities[1] + own,
            4 * beside + 2 * linked[i, j] + linked[i + 2, j + 2],
            2 * min(nearby, 4) + own,
            2 * min(off_diagonal, 5) + is_repeated,
        )
        for kind, value in enumerate(values):
            row[kind] = value
        for kind in range(len(row)):
            row[kind] = ((row[kind] * 64 + kind) * 0x2545F4914F6CDD1D >> 40) % TABLE_SIZE
    return first + cells, rows
