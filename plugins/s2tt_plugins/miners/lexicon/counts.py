"""Re-estimated co-occurrence counts: smoothed, or predicted from a larger corpus.

Formulas that give a probability are scaled back to counts, to fit the rest of their table.
"""

import numpy as np
from scipy import ndimage

from s2tt._lab.bitext.compiled import Array

PREDICTIONS = ("regression", "increase", "mean", "max")
_KATZ_LIMIT = 5
_DISCOUNT = 0.75
_OWN_SHARE = 0.8


def smooth_counts(counts: Array, method: str) -> Array:
    """A value for each stored entry of `counts`."""
    seen, total = counts.data.astype(float), counts.sum()
    word = np.repeat(np.ravel(counts.sum(axis=1)), np.diff(counts.indptr))
    match method:
        case "add-one":
            return (seen + 1) * word / (word + np.repeat(*[np.diff(counts.indptr)] * 2))
        case "good-turing":
            return _good_turing(seen)
        case "jelinek-mercer":
            by_chance = word * np.ravel(counts.sum(axis=0))[counts.indices] / total
            return _OWN_SHARE * _good_turing(seen) + (1 - _OWN_SHARE) * by_chance
        case "katz":
            times = np.bincount(seen.astype(int), minlength=_KATZ_LIMIT + 2)
            reserve = min(0.9, (_KATZ_LIMIT + 1) * times[_KATZ_LIMIT + 1] / max(times[1], 1))
            lowered = np.maximum((_good_turing(seen) - seen * reserve) / (1 - reserve), 0.1)
            return np.where(seen > _KATZ_LIMIT, seen, lowered)
        case "kneser-ney":
            return seen - _DISCOUNT
    return seen


def _good_turing(seen: Array) -> Array:
    """A count is left as it is where its count of counts is too small to trust."""
    whole = seen.astype(int)
    times = np.bincount(whole, minlength=whole.max(initial=0) + 2)
    return np.where(times[whole + 1] >= 10, (seen + 1) * times[whole + 1] / times[whole], seen)


def predict_counts(seen: Array, method: str, small: Array, large: Array) -> Array:
    """By how the counts of a `small` sample grew in the `large` corpus that it is part of."""
    if small.nnz < 2:
        return seen
    sample = small.tocoo()
    before, after = sample.data, np.ravel(large[sample.row, sample.col])
    if method == "regression":
        slope, intercept = np.polyfit(before, after, 1)
        return np.maximum(slope * seen + intercept, 0.1)
    known, classes = np.unique(before, return_inverse=True)
    summary = ndimage.maximum if method == "max" else ndimage.mean
    gains = summary(after - before * (method == "increase"), classes, np.arange(len(known)))
    return seen + np.interp(seen, known, gains)
