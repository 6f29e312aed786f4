"""What features and trainable estimators implement. See docs/plugins.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, runtime_checkable

from s2tt._values.corpus import Bitext
from s2tt._values.sentence import Sentence

__all__ = [
    "EstimatorJob",
    "Example",
    "Feature",
    "LearningFeature",
    "Material",
    "Measures",
    "Sentence",
    "TrainableEstimator",
]

Measures = Mapping[str, float | Sequence[float]]
"""By name, one finite number for the sentence or one for each word. The names never vary."""


@dataclass(frozen=True, kw_only=True)
class Example:
    """A translation, and which of its words are `right`.

    `correction` is a post-edit or reference, if there is one. `rating` runs from 0 to 1. Only
    `typical` examples, which are like those to be scored later, are used for calibration. Examples
    of one `group` are held out together; by default, those with the same source.
    """

    sentence: Sentence
    right: tuple[bool, ...]
    correction: str = ""
    rating: float | None = None
    typical: bool = True
    group: str = ""


@dataclass(frozen=True, kw_only=True)
class Material:
    """What a feature may learn from. The `bitext` has lower-case tokens."""

    bitext: Bitext
    examples: Sequence[Example]


@runtime_checkable
class Feature(Protocol):
    def measure(self, sentence: Sentence) -> Measures:
        """Called only for a sentence that has words on both sides."""


@runtime_checkable
class LearningFeature(Protocol):
    """A feature that needs data. It never measures the examples that it learned from."""

    uses_examples: bool

    def learn(self, material: Material, folder: Path) -> None:
        """Fill an empty folder with plain data."""

    def open(self, folder: Path) -> Feature: ...


@dataclass(frozen=True, kw_only=True)
class EstimatorJob:
    """Without a `bitext`, features learn from the corrections. `labels` says what right means."""

    examples: Sequence[Example]
    features: Sequence[str]
    output: Path
    bitext: Bitext | None = None
    select: bool = False
    labels: str = ""


@runtime_checkable
class TrainableEstimator(Protocol):
    """An estimator that also has this method works with `s2tt train estimator`."""

    def train(self, job: EstimatorJob) -> None: ...
