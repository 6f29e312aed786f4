"""Numbers for pairs of words, as sorted arrays that need only numpy to read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from s2tt._base.array_folders import open_folder, reading, save_folder

_FORMAT = "s2tt word pairs"


@dataclass(frozen=True)
class PairTable:
    """The pair of row r and column c has the key `r * len(columns) + c`, and a row of `values`."""

    rows: list[str]
    columns: list[str]
    keys: NDArray[Any]
    values: NDArray[Any]

    @classmethod
    def build(
        cls,
        words: tuple[Sequence[str], Sequence[str]],
        ids: tuple[NDArray[Any], NDArray[Any]],
        values: NDArray[Any],
    ) -> Self:
        """From distinct pairs of word numbers. Words that are in no pair are dropped."""
        (used_rows, rows), (used_columns, columns) = (
            np.unique(i, return_inverse=True) for i in ids
        )
        keys = rows.astype(np.int64) * len(used_columns) + columns
        order = np.argsort(keys)
        is_small = len(used_rows) * len(used_columns) < 2**31
        return cls(
            [words[0][n] for n in used_rows.tolist()],
            [words[1][n] for n in used_columns.tolist()],
            keys[order].astype(np.int32 if is_small else np.int64),
            values[order],
        )

    @classmethod
    def open(cls, folder: Path) -> Self:
        stored = open_folder(folder, _FORMAT)
        with reading(folder):
            if len(stored["keys"]) != len(stored["values"]):
                raise ValueError("its arrays differ in length")
            return cls(stored["rows"], stored["columns"], stored["keys"], stored["values"])

    def save(self, folder: Path) -> None:
        arrays = {"keys": self.keys, "values": self.values}
        save_folder(folder, _FORMAT, arrays, rows=self.rows, columns=self.columns)

    @cached_property
    def row_ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.rows)}

    @cached_property
    def column_ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.columns)}

    @cached_property
    def transposed(self) -> Self:
        rows, columns = np.divmod(self.keys, max(1, len(self.columns)))
        return self.build((self.columns, self.rows), (columns, rows), self.values)

    def look_up(self, rows: Iterable[str], columns: Iterable[str]) -> NDArray[np.float32]:
        """For each row, column and value, that value. An unknown pair has zeros."""
        down = np.array([self.row_ids.get(word, -1) for word in rows], np.int64)[:, None]
        across = np.array([self.column_ids.get(word, -1) for word in columns], np.int64)
        wanted = (down * len(self.columns) + across).astype(self.keys.dtype)
        if not len(self.keys):
            return np.zeros((*wanted.shape, self.values.shape[1]), np.float32)
        places = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        is_known = (self.keys[places] == wanted) & (down >= 0) & (across >= 0)
        return np.asarray(self.values[places] * is_known[..., None], np.float32)

    def row(self, word: str, value: int = 0) -> dict[str, float]:
        """The words that pair with `word`, and one of the values of each."""
        if word not in self.row_ids:
            return {}
        base = self.row_ids[word] * len(self.columns)
        bounds = np.array([base, base + len(self.columns)], self.keys.dtype)
        span = slice(*np.searchsorted(self.keys, bounds))
        partners = (self.columns[key - base] for key in self.keys[span].tolist())
        return dict(zip(partners, self.values[span, value].tolist(), strict=True))
