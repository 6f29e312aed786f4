"""Window sums, which give a word its neighbours' feature values."""

from typing import Any

import numpy as np


def with_context(name: str, values: Any) -> dict[str, Any]:
    """The values, and their sums over the three windows of three words that hold each."""
    padded = np.pad(np.asarray(values, float), 2, "mean")
    sums = padded[:-2] + padded[1:-1] + padded[2:]
    return {
        name: values,
        f"{name}_before": sums[:-2],
        f"{name}_around": sums[1:-1],
        f"{name}_after": sums[2:],
    }
