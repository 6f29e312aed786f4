"""The content words of a corpus, and their co-occurrence counts."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from s2tt._lab.bitext.compiled import Array
from s2tt.mining import Text

MOST_WORDS = 30_000
_STOP_SHARE = 0.002
_MOST_STOP_WORDS = 100


class Vocabulary:
    """Words are numbered from the most frequent. The very commonest count as function words."""

    def __init__(self, text: Text, min_count: int) -> None:
        corpus, self.text = text.corpus, text
        counts = np.bincount(corpus.tokens, minlength=len(corpus.words))
        order = np.argsort(-counts, kind="stable")
        common = int((counts > _STOP_SHARE * counts.sum()).sum())
        stops = min(common, _MOST_STOP_WORDS, len(counts) // 20)
        kept = [
            n
            for n in order[stops:]
            if counts[n] >= min_count and corpus.words[n].rstrip("'").isalpha()
        ]
        kept = kept[:MOST_WORDS]
        self.words, self.counts = [corpus.words[n] for n in kept], counts[kept]
        self.ids = {word: number for number, word in enumerate(self.words)}
        numbers = np.full(len(counts), -1)
        numbers[kept] = range(len(kept))
        self._numbers = numbers[corpus.tokens]
        self.places = np.flatnonzero(self._numbers >= 0)
        self.tokens = self._numbers[self.places]
        self.sentences = np.searchsorted(corpus.starts, self.places, side="right") - 1

    def __len__(self) -> int:
        return len(self.words)

    def window_counts(self, width: int, share: float = 1.0) -> Array:
        """Neighbours in one sentence, from the first `share` of the corpus."""
        stop = int(share * len(self.tokens))
        tokens, sentences, total = (
            self.tokens[:stop],
            self.sentences[:stop],
            self._count([], [], 1),
        )
        for distance in range(1, width // 2 + 1):
            is_near = sentences[distance:] == sentences[:-distance]
            total += self._count(tokens[distance:][is_near], tokens[:-distance][is_near], 1)
        return total + total.T

    def dependency_counts(self, relations: Sequence[str]) -> Array:
        """A block of columns for each relation, seen from the dependent and from the head."""
        blocks = {relation: 2 * number for number, relation in enumerate(relations)}
        arcs = [(a, b, blocks[kind]) for a, b, kind in self.text.dependencies if kind in blocks]
        places, heads, kinds = np.array(arcs, int).reshape(-1, 3).T
        words, heads = self._numbers[places], self._numbers[heads]
        kept = (words >= 0) & (heads >= 0)
        words, heads, offsets = words[kept], heads[kept], kinds[kept] * len(self)
        rows, columns = [words, heads], [offsets + heads, offsets + len(self) + words]
        return self._count(np.concatenate(rows), np.concatenate(columns), 2 * len(relations))

    def _count(self, rows: Array, columns: Array, blocks: int) -> Array:
        entries = np.ones(len(rows), np.float32), (rows, columns)
        return sparse.csr_matrix(entries, shape=(len(self), blocks * len(self)))


def transfer(source: Vocabulary, target: Vocabulary, pairs: Array) -> Array:
    """A word's translations share its weight, by their frequency."""
    entries = target.counts[pairs[:, 1]].astype(np.float32), (pairs[:, 0], pairs[:, 1])
    matrix = sparse.csr_matrix(entries, shape=(len(source), len(target)))
    return sparse.diags(1 / np.maximum(np.ravel(matrix.sum(axis=1)), 1)) @ matrix
