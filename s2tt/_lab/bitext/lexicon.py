"""Word translation probabilities, counted from an aligner's links."""

from collections.abc import Iterable

import numpy as np

from s2tt._base.text.tokens import tokenise
from s2tt._lab.bitext.pair_table import PairTable
from s2tt._values.corpus import Bitext, Corpus
from s2tt.training import Aligner

FORWARD, BACKWARD = 0, 1
"""The values of a lexicon: P(target word | source word), and the reverse."""

_MIN_LINK_POSTERIOR = 12
_SMOOTHING = 0.5


def lower_tokens(lines: Iterable[str], language: str) -> Corpus:
    return Corpus.from_sentences(tokenise(line.lower(), language) for line in lines)


def learn_lexicon(
    bitext: Bitext, aligner: Aligner, floor: float = 0.005, most_pairs: int = 2_000_000
) -> PairTable:
    """Pairs that are under `floor` both ways are dropped, and then the rarest."""
    alignment, source, target = aligner.align(bitext), bitext.source, bitext.target
    cells = np.flatnonzero(np.maximum(alignment.forward, alignment.backward) >= _MIN_LINK_POSTERIOR)
    sentences = np.searchsorted(bitext.cell_starts, cells, side="right") - 1
    i, j = np.divmod(cells - bitext.cell_starts[sentences], target.lengths[sentences])
    keys = source.tokens[source.starts[sentences] + i].astype(np.int64) * len(target.words)
    keys, pairs = np.unique(keys + target.tokens[target.starts[sentences] + j], return_inverse=True)
    rows, columns = np.divmod(keys, max(1, len(target.words)))
    forward, backward = (
        np.bincount(pairs, links[cells] / 255, len(keys))
        for links in (alignment.forward, alignment.backward)
    )
    values = np.column_stack(
        [
            counts / (np.bincount(given, counts)[given] + _SMOOTHING)
            for counts, given in ((forward, rows), (backward, columns))
        ]
    )
    kept = np.flatnonzero(values.max(axis=1, initial=0) >= floor)
    kept = kept[np.argsort(-(forward + backward)[kept], kind="stable")[:most_pairs]]
    words = source.words, target.words
    return PairTable.build(words, (rows[kept], columns[kept]), values[kept].astype(np.float16))


def pivot_synonyms(lexicon: PairTable, word: str) -> dict[str, float]:
    """The target words that translate what `word` translates (Bannard and Callison-Burch 2005)."""
    found: dict[str, float] = {}
    for pivot, chance in lexicon.transposed.row(word, BACKWARD).items():
        if chance >= 0.02:
            for other, probability in lexicon.row(pivot, FORWARD).items():
                found[other] = found.get(other, 0.0) + chance * probability
    found.pop(word, None)
    return found
