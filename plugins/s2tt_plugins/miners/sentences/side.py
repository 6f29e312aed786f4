"""One language's documents, as arrays over all their sentences."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from s2tt._base.text.tokens import HYPHEN, tokenise
from s2tt._lab.bitext.compiled import Array
from s2tt._lab.bitext.syllables import join_syllables, word_list
from s2tt.mining import Collection
from s2tt.training import Corpus

UNDATED = -1
_STEM = 5
_STOP_SHARE = 0.003
_SAME_MARK = str.maketrans(dict.fromkeys("«»“”„", '"') | dict.fromkeys("–—", "-"))


class Side:
    """A unit is the stem of a token. With a list of `words`, Vietnamese words are units too."""

    def __init__(self, collection: Collection, words: str = "") -> None:
        documents, self.language = collection.documents, collection.language
        self.texts = [sentence for document in documents for sentence in document.sentences]
        self.names = [document.name for document in documents]
        self.days = np.array([d.date.toordinal() if d.date else UNDATED for d in documents])
        self.starts = np.cumsum([0, *(len(document.sentences) for document in documents)])
        self.lengths = np.array([len(text) - text.count(" ") for text in self.texts]) + 1.0
        has_words = words and self.language == "vi"
        self._words = word_list(words, map(self._tokens, self.texts)) if has_words else None
        self.units = Corpus.from_sentences(map(self._units, self.texts))
        self._ids = {unit: number for number, unit in enumerate(self.units.words)}
        self.counts = np.bincount(self.units.tokens, minlength=len(self._ids))

    def __len__(self) -> int:
        return len(self.texts)

    @property
    def documents(self) -> list[range]:
        return [range(*ends) for ends in pairwise(self.starts.tolist())]

    def text(self, first: int, count: int) -> str:
        return " ".join(self.texts[first : first + count])

    def numbered(self, text: str) -> list[int]:
        """The numbers of its units, without those that the documents lack."""
        return [self._ids[unit] for unit in self._units(text) if unit in self._ids]

    def bags_of(self, texts: Iterable[str]) -> Array:
        return bags(self.corpus_of([self.numbered(text) for text in texts]))

    def corpus_of(self, sentences: Sequence[Sequence[int] | Array]) -> Corpus:
        tokens = np.concatenate([[], *sentences]).astype(np.int32)
        return Corpus(self.units.words, tokens, np.cumsum([0, *map(len, sentences)]))

    @cached_property
    def bags(self) -> Array:
        return bags(self.units)

    @cached_property
    def is_content(self) -> Array:
        """The commonest units count as stop words, so that no language needs a stop list."""
        is_word = np.array([any(map(str.isalnum, unit)) for unit in self.units.words], bool)
        return is_word & (self.counts <= max(_STOP_SHARE * self.counts.sum(), 10))

    def _tokens(self, text: str) -> list[str]:
        tokens = tokenise(text.lower().translate(_SAME_MARK), self.language)
        return [token for token in tokens if token != HYPHEN]

    def _units(self, text: str) -> list[str]:
        tokens = self._tokens(text)
        words = (
            [word for word in join_syllables(tokens, self._words) if " " in word]
            if self._words
            else []
        )
        return [re.sub("[.,:]", "", t) if t[0].isdigit() else t[:_STEM] for t in tokens] + words


def bags(corpus: Corpus) -> Array:
    """How often each sentence has each unit."""
    arrays = np.ones(len(corpus.tokens), np.float32), corpus.tokens, corpus.starts
    matrix = sparse.csr_matrix(arrays, shape=(len(corpus), len(corpus.words)), copy=True)
    matrix.sum_duplicates()
    return matrix


def sum_spans(rows: Array, spans: Sequence[range]) -> Array:
    """A row for each span of `rows`."""
    members = np.concatenate([np.arange(span.start, span.stop) for span in spans])
    arrays = np.ones(len(members), np.float32), members, np.cumsum([0, *map(len, spans)])
    return sparse.csr_matrix(arrays, shape=(len(spans), rows.shape[0])) @ rows
