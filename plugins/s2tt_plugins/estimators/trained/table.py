"""The features' measures, as a matrix for the words and a row for the sentence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from s2tt import ConfigurationError
from s2tt.confidence import Feature, Sentence

TYPICAL = "typical"
"""A domain indicator, so that a model can learn how atypical examples differ. 1 for new text."""


@dataclass(frozen=True)
class Table:
    """A sentence's own measures stand in the row of each of its words."""

    columns: list[str]
    is_per_word: list[bool]
    rows: Any

    @classmethod
    def of(cls, features: Mapping[str, Feature], sentence: Sentence) -> Self:
        measures = {
            f"{plugin}.{name}": values
            for plugin, feature in features.items()
            for name, values in feature.measure(sentence).items()
        }
        rows = np.empty((len(measures), len(sentence.words)), np.float32)
        for row, values in zip(rows, measures.values(), strict=True):
            row[:] = values
        is_per_word = [hasattr(values, "__len__") for values in measures.values()]
        return cls(list(measures), is_per_word, np.nan_to_num(rows.T))

    @classmethod
    def side_by_side(cls, tables: Sequence["Table"], typical: bool = True) -> Self:
        flag = np.full((len(tables[0].rows), 1), typical, np.float32)
        return cls(
            [*(column for table in tables for column in table.columns), TYPICAL],
            [*(is_own for table in tables for is_own in table.is_per_word), False],
            np.hstack([*(table.rows for table in tables), flag]),
        )

    def summary(self, scores: Any) -> "Table":
        """One row: the mean of every column, and statistics of the words' `scores`."""
        said = {"mean": scores.mean(), "least": scores.min(), "spread": scores.std()}
        kept = [n for n, column in enumerate(self.columns) if "[" not in column]
        columns = [*(self.columns[n] for n in kept), *(f"words.{name}" for name in said)]
        row = np.append(self.rows.mean(axis=0)[kept], list(said.values()))
        return Table(columns, [False] * len(columns), row[None].astype(np.float32))

    def select(self, columns: Sequence[str]) -> Any:
        places = {column: n for n, column in enumerate(self.columns)}
        if missing := [column for column in columns if column not in places]:
            raise ConfigurationError(f"the estimator needs {missing[0]}, which no feature gives")
        return self.rows[:, [places[column] for column in columns]]
