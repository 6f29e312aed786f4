"""What aligners, language models and trainable decoders implement. See docs/plugins.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from s2tt._values.corpus import Bitext, Corpus
from s2tt.interfaces import Request

__all__ = [
    "Aligner",
    "Alignment",
    "Bitext",
    "Corpus",
    "LanguageModel",
    "LanguageModelKind",
    "TrainableDecoder",
    "TrainingJob",
    "WordScore",
]


@dataclass(frozen=True)
class Alignment:
    """The probability of each link, in 255ths, laid out as `Bitext.cell_starts` says.

    In `forward` each target word chooses among the source words; in `backward`, the reverse.
    """

    forward: NDArray[np.uint8]
    backward: NDArray[np.uint8]


@runtime_checkable
class Aligner(Protocol):
    def align(self, bitext: Bitext) -> Alignment: ...


@dataclass(frozen=True)
class WordScore:
    """A natural logarithm, and the length of the n-gram that gave it: 0 for an unknown word."""

    log_probability: float
    order: int


@runtime_checkable
class LanguageModel(Protocol):
    def score(self, words: Sequence[str]) -> list[WordScore]:
        """A score for each word of a sentence, and one more for its boundary."""


@runtime_checkable
class LanguageModelKind(Protocol):
    def train(self, corpus: Corpus, destination: Path) -> None:
        """Write a model at a path that does not exist yet, or raise ConfigurationError."""

    def open(self, path: Path) -> LanguageModel: ...


@dataclass(frozen=True, kw_only=True)
class TrainingJob:
    """Two files with one sentence a line, and the folder to make of them.

    `settings` changes whenever those of the chosen aligner or language model do.
    """

    source_file: Path
    target_file: Path
    source_language: str
    target_language: str
    output: Path
    settings: str = ""


@runtime_checkable
class TrainableDecoder(Protocol):
    """A decoder that also has these methods works with `s2tt train translator` and `s2tt tune`."""

    def train(self, job: TrainingJob) -> None: ...

    def tune(self, requests: Sequence[Request], references: Sequence[Sequence[str]]) -> None:
        """Improve the stored model. Each of `references` has one line for each request."""
