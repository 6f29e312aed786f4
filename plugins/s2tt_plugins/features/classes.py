"""Word classes in place of parts of speech: k-means clusters of context vectors."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from s2tt._base.array_folders import open_folder, reading, save_folder
from s2tt.confidence import Material, Measures, Sentence
from s2tt.interfaces import Context
from s2tt.training import Corpus
from s2tt_plugins.features import ClassOptions
from s2tt_plugins.features.context import with_context

_FORMAT = "s2tt word classes"
_CONTEXT_WORDS = 400
_DIMENSIONS = 50
_FUNCTION_WORDS = 100
_FEWEST_OCCURRENCES = 3


@dataclass(frozen=True)
class Classes:
    options: ClassOptions
    context: Context
    uses_examples = False

    def learn(self, material: Material, folder: Path) -> None:
        corpus, count = material.bitext.target, self.options.count
        frequencies = np.bincount(corpus.tokens, minlength=len(corpus.words))
        ranked = np.argsort(-frequencies, kind="stable")
        ranks = np.argsort(ranked)[corpus.tokens]
        known = max(1, int((frequencies >= _FEWEST_OCCURRENCES).sum()))
        # The last class is that of rare and unknown words.
        classes = np.append(_clusters(np.minimum(ranks, known), known, count - 1), count - 1)
        trigrams = _trigrams(corpus, classes[np.minimum(ranks, known)], count)
        words = [corpus.words[word] for word in ranked[:known].tolist()]
        save_folder(
            folder / "classes", _FORMAT, {"classes": classes, "trigrams": trigrams}, words=words
        )

    def open(self, folder: Path) -> "_Opened":
        stored = open_folder(folder / "classes", _FORMAT)
        with reading(folder):
            ranks = {word: rank for rank, word in enumerate(stored["words"])}
            return _Opened(ranks, stored["classes"], stored["trigrams"])


@dataclass(frozen=True)
class _Opened:
    ranks: dict[str, int]
    classes: Any
    trigrams: Any

    def measure(self, sentence: Sentence) -> Measures:
        target, count = sentence._target, len(self.trigrams) - 1
        ranks = np.array([self.ranks.get(token, len(self.ranks)) for token in target.tokens])
        classes = np.concatenate([[count, count], self.classes[ranks]])
        logs = self.trigrams[classes[:-2], classes[1:-1], classes[2:]]
        flags = np.eye(count)[classes[2:][target.heads]].T
        ranks = ranks[target.heads]
        return {
            **{f"class[{number}]": row for number, row in enumerate(flags)},
            **with_context("trigram", logs[target.heads]),
            "function_word": (ranks < _FUNCTION_WORDS).tolist(),
            "rank": np.log1p(ranks).tolist(),
        }


def _clusters(ranks: Any, known: int, count: int) -> Any:
    from scipy import sparse
    from sklearn.cluster import KMeans
    from sklearn.preprocessing import normalize
    from sklearn.utils.extmath import randomized_svd

    if known <= count:
        return np.arange(known)
    near, shape = np.minimum(ranks, _CONTEXT_WORDS), (known + 1, _CONTEXT_WORDS + 1)
    sides = (
        sparse.csr_array((np.ones(len(words)), (words, neighbours)), shape)[:known].sqrt()
        for words, neighbours in ((ranks[1:], near[:-1]), (ranks[:-1], near[1:]))
    )
    vectors = normalize(sparse.hstack([normalize(side) for side in sides]))
    left, strengths, _ = randomized_svd(vectors, min(_DIMENSIONS, known - 1), random_state=0)
    weights = np.sqrt(np.bincount(ranks)[:known])
    return KMeans(count, n_init=1, random_state=0).fit_predict(
        normalize(left * strengths), None, weights
    )


def _trigrams(corpus: Corpus, classes: Any, count: int) -> Any:
    """Logarithms, with each order smoothed by the one below. `count` stands for the start."""
    padded = np.insert(classes, np.repeat(corpus.starts[:-1], 2), count)
    counts = np.zeros((count + 1,) * 3)
    np.add.at(counts, (padded[:-2], padded[1:-1], padded[2:]), 1)
    probabilities = np.full(count + 1, 1 / count)
    for seen in (counts.sum(axis=(0, 1)), counts.sum(axis=0), counts):
        probabilities = (seen + count * probabilities) / (seen.sum(axis=-1, keepdims=True) + count)
    return np.log(probabilities).astype(np.float32)
