"""Document pairing: the candidate windows for sentence alignment."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from s2tt._lab.bitext.compiled import Array
from s2tt._values.origins import skeleton
from s2tt.training import Corpus
from s2tt_plugins.miners.sentences.search import nearest, weigh_tf_idf
from s2tt_plugins.miners.sentences.side import Side, bags, sum_spans

_LONGEST_WHOLE = 600
_PART = 100
_MOST_TIES = 5
_CANDIDATES = 3
_NEARLY_BEST = 0.75
_BUDGET = 50_000


@dataclass(frozen=True)
class Window:
    """Sentences of each side. One that `is_open` was cut from a longer document."""

    source: range
    target: range
    is_open: bool = False


class Pairing:
    """A long document is paired in parts, so that time is linear in its length."""

    def __init__(self, source: Side, target: Side, days: int, threads: int) -> None:
        self._sides, self._threads = (source, target), threads
        (self._owners, self._parts), (self._others, self._targets) = map(_parts, self._sides)
        self._days = source.days[self._owners], target.days[self._others], days

    def by_special_words(self) -> list[Window]:
        """All that share the most numbers and names (Do 2011)."""
        source, target = self._sides
        special = Corpus.from_sentences([*_special_words(source), *_special_words(target)])
        rows = bags(special)
        sets = (
            sum_spans(rows[: len(source)], self._parts),
            sum_spans(rows[len(source) :], self._targets),
        )
        return self._windows(sets[0].sign(), sets[1].sign(), _MOST_TIES, 1.0)

    def by_translation(self, translations: Array) -> list[Window]:
        """`translations` has the probability of each target unit for each source unit."""
        source, target = self._sides
        queries = sum_spans(source.bags, self._parts) @ translations
        vectors = weigh_tf_idf(queries, sum_spans(target.bags, self._targets))
        return self._windows(*vectors, _CANDIDATES, _NEARLY_BEST)

    def by_vectors(self, source: Array, target: Array) -> list[Window]:
        from sklearn.neighbors import NearestNeighbors

        sums = (
            sum_spans(source - source.mean(0), self._parts),
            sum_spans(target - target.mean(0), self._targets),
        )
        count = min(2, len(self._targets))
        found = NearestNeighbors(metric="cosine").fit(sums[1]).kneighbors(sums[0], count)[1]
        own, others, reach = self._days
        is_near = (np.minimum(own[:, None], others[found]) < 0) | (
            abs(own[:, None] - others[found]) <= reach
        )
        return self._of({(part, found[part, rank]) for part, rank in np.argwhere(is_near)})

    def _windows(self, queries: Array, rows: Array, count: int, share: float) -> list[Window]:
        found, products = nearest(queries, rows, count, _BUDGET, self._threads, self._days)
        is_good = (found >= 0) & (products >= share * products[:, :1])
        return self._of({(part, found[part, rank]) for part, rank in np.argwhere(is_good)})

    def _of(self, pairs: set[tuple[int, int]]) -> list[Window]:
        (source, target), windows = (side.documents for side in self._sides), dict[Window, None]()
        for part, other in sorted(pairs | set(self._same_name_pairs())):
            whole, own = target[self._others[other]], self._targets[other]
            wide = range(max(whole.start, own.start - _PART), min(whole.stop, own.stop + _PART))
            is_open = wide != whole or self._parts[part] != source[self._owners[part]]
            windows[Window(self._parts[part], wide, is_open)] = None
        return list(windows)

    def _same_name_pairs(self) -> Iterator[tuple[int, int]]:
        """Documents of one name, or the only two, are tried at equal shares of their length."""
        source, target = self._sides
        is_single = len(source.names) == len(target.names) == 1
        named = defaultdict[str, tuple[list[int], list[int]]](lambda: ([], []))
        for number, (side, owners) in enumerate(((source, self._owners), (target, self._others))):
            uses = Counter(side.names)
            for part, owner in enumerate(owners):
                if is_single or (side.names[owner] and uses[side.names[owner]] == 1):
                    named["" if is_single else side.names[owner]][number].append(part)
        for own, others in named.values():
            for rank, part in enumerate(own if others else ()):
                yield part, others[int((rank + 0.5) * len(others) / len(own))]


def _parts(side: Side) -> tuple[list[int], list[range]]:
    owners, parts = [], []
    for number, whole in enumerate(side.documents):
        count = 1 if len(whole) <= _LONGEST_WHOLE else len(whole) // _PART
        ends = np.linspace(whole.start, whole.stop, count + 1).astype(int).tolist()
        owners += [number] * count
        parts += [range(*pair) for pair in pairwise(ends)]
    return owners, parts


def _special_words(side: Side) -> Iterator[list[str]]:
    """Numbers, and runs of capitals without their accents, which other languages drop."""
    sentences = [re.findall(r"\d+(?:[.,]\d+)*|\w+|[^\w\s]", text) for text in side.texts]
    common = {word for sentence in sentences for word in sentence if word.islower()}
    for words in sentences:
        words = words[1:] if words and words[0].lower() in common else words
        runs = groupby(words, lambda word: word[0].isupper())
        names = [" ".join(map(skeleton, run)) for is_name, run in runs if is_name]
        yield names + [re.sub(r"\D", "", word) for word in words if word[0].isdigit()]
