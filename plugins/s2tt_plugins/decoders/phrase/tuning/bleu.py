"""BLEU from counts that add up over sentences."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled

ORDER = 4


def _ngrams(words: Sequence[str]) -> list[Counter[tuple[str, ...]]]:
    return [Counter(zip(*(words[k:] for k in range(n)), strict=False)) for n in range(1, ORDER + 1)]


class Reference:
    def __init__(self, translations: Sequence[Sequence[str]]) -> None:
        self._lengths, self._allowed = [len(words) for words in translations], _ngrams([])
        for words in translations:
            for allowed, counts in zip(self._allowed, _ngrams(words), strict=True):
                allowed |= counts

    def counts(self, words: Sequence[str]) -> list[int]:
        """Matches of each order, n-grams of each order, and the closest reference length."""
        matches = [
            sum(min(found[ngram], allowed[ngram]) for ngram in found.keys() & allowed.keys())
            for found, allowed in zip(_ngrams(words), self._allowed, strict=True)
        ]
        closest = min(self._lengths, key=lambda length: (abs(length - len(words)), length))
        return [*matches, *(max(0, len(words) - n) for n in range(ORDER)), closest]


@compiled
def bleu(counts: Array) -> float:
    total = min(0.0, 1 - counts[2 * ORDER] / max(1, counts[ORDER]))
    for n in range(ORDER):
        total += np.log((counts[n] + 1e-3) / (counts[ORDER + n] + 1e-3)) / ORDER
    return float(100 * np.exp(total))
