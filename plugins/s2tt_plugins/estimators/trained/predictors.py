"""Fitted models as plain arrays. Running them needs only numpy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from s2tt._base.array_folders import open_folder, reading, save_folder

_FORMAT = "s2tt predictor"
_FARTHEST_DEVIATIONS = 6.0
_ROWS_AT_ONCE = 1024

Matrix = Any
Part = tuple[str, dict[str, Any]]
"""A kind of model and its arrays."""


def _linear(x: Matrix, a: dict[str, Any]) -> Any:
    return x @ a["weights"] + a["bias"]


def _network(x: Matrix, a: dict[str, Any]) -> Any:
    return _linear(np.maximum(0, x @ a["hidden_weights"] + a["hidden_bias"]), a)


def _kernel(x: Matrix, a: dict[str, Any]) -> Any:
    vectors = a["vectors"]
    distances = (x**2).sum(axis=1)[:, None] - 2 * x @ vectors.T + (vectors**2).sum(axis=1)
    return _linear(np.exp(-a["gamma"] * distances), a)


def _trees(x: Matrix, a: dict[str, Any]) -> Any:
    """All trees descend together. A leaf is its own child."""
    nodes, rows = np.tile(a["roots"], (len(x), 1)), np.arange(len(x))[:, None]
    for _ in range(int(a["depth"])):
        goes_right = x[rows, a["columns"][nodes]] > a["thresholds"][nodes]
        nodes = a["children"][nodes, goes_right.astype(np.intp)]
    return a["values"][nodes].sum(axis=1) + a["bias"]


_KINDS: dict[str, Callable[[Matrix, dict[str, Any]], Any]] = {
    "linear": _linear,
    "network": _network,
    "kernel": _kernel,
    "trees": _trees,
}


def run(parts: Sequence[Part], x: Matrix) -> Any:
    """The mean of the parts' outputs, for scaled rows."""
    blocks = np.array_split(x, len(x) // _ROWS_AT_ONCE + 1)
    outputs = [np.concatenate([_KINDS[k](block, a) for block in blocks]) for k, a in parts]
    return np.mean(outputs, axis=0)


def standardise(x: Matrix, centre: Any, spread: Any) -> Matrix:
    return np.clip((x - centre) / spread, -_FARTHEST_DEVIATIONS, _FARTHEST_DEVIATIONS)


@dataclass(frozen=True)
class Predictor:
    """`curve` holds the knots that lead from the model's output to a value from 0 to 1."""

    columns: list[str]
    centre: Any
    spread: Any
    parts: list[Part]
    curve: Any

    def predict(self, x: Matrix) -> Any:
        return np.interp(run(self.parts, standardise(x, self.centre, self.spread)), *self.curve)

    def save(self, folder: Path) -> None:
        arrays = {"centre": self.centre, "spread": self.spread, "curve": self.curve}
        for number, (_, own) in enumerate(self.parts):
            arrays |= {f"{number}-{name}": np.asarray(values) for name, values in own.items()}
        kinds = [kind for kind, _ in self.parts]
        save_folder(folder, _FORMAT, arrays, columns=self.columns, parts=kinds)

    @classmethod
    def open(cls, folder: Path) -> Self:
        stored = open_folder(folder, _FORMAT)
        with reading(folder):
            parts = [
                (
                    kind,
                    {n.split("-")[1]: stored[n] for n in stored["arrays"] if n.startswith(f"{k}-")},
                )
                for k, kind in enumerate(stored["parts"])
            ]
            opened = cls(
                stored["columns"], stored["centre"], stored["spread"], parts, stored["curve"]
            )
            if not 0 <= opened.predict(np.zeros((1, len(opened.columns))))[0] <= 1:
                raise ValueError("it gives no probability")
        return opened
