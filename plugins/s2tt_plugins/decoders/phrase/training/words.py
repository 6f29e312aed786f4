"""Links between syllables, from an alignment of the words that they form (Do 2011)."""

import numpy as np

from s2tt._lab.bitext.compiled import Array
from s2tt._lab.bitext.symmetrisation import symmetrise
from s2tt.training import Aligner, Bitext, Corpus


def links_by_word(syllables: Bitext, words: Bitext, aligner: Aligner, method: str) -> Array:
    """Every syllable has the links of its word, so that no phrase ends inside one."""
    links = symmetrise(words, aligner.align(words), method)
    spread = np.zeros(syllables.cell_starts[-1], links.dtype)
    for n, (down, across) in enumerate(
        zip(_sizes(words.source), _sizes(words.target), strict=True)
    ):
        matrix = links[words.cell_starts[n] : words.cell_starts[n + 1]]
        matrix = matrix.reshape(len(down), len(across)).repeat(down, 0).repeat(across, 1)
        spread[syllables.cell_starts[n] : syllables.cell_starts[n + 1]] = matrix.ravel()
    return spread


def _sizes(corpus: Corpus) -> list[Array]:
    sizes = np.array([word.count(" ") + 1 for word in corpus.words])
    return np.split(sizes[corpus.tokens], corpus.starts[1:-1])
