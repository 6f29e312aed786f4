"""How well scores tell right words from wrong ones."""

from typing import Any

import numpy as np

Values = Any
"""A list or an array, with one value a word."""

_BINS = 10


def equal_error_rate(scores: Values, right: Values) -> float:
    """In percent, at the threshold that rejects as many right words as it accepts wrong ones."""
    _, rejected, accepted = error_curve(scores, right)
    return 100 * float(np.interp(0, rejected - accepted, rejected))


def error_curve(scores: Values, right: Values) -> tuple[Values, Values, Values]:
    """Each threshold, the share of right words that it rejects, and of wrong ones it accepts."""
    values, labels = np.asarray(scores), np.asarray(right, dtype=bool)
    if labels.all() or not labels.any():
        raise ValueError("an error rate needs both right and wrong words")
    thresholds = np.append(np.unique(values), np.inf)
    rejected = np.searchsorted(np.sort(values[labels]), thresholds) / labels.sum()
    accepted = 1 - np.searchsorted(np.sort(values[~labels]), thresholds) / (~labels).sum()
    return thresholds, rejected, accepted


def normalised_cross_entropy(scores: Values, right: Values) -> float:
    """The share of the labels' entropy that the scores remove. Negative if they mislead."""
    values, labels = np.clip(scores, 1e-4, 1 - 1e-4), np.asarray(right, dtype=bool)

    def entropy(chances: Values) -> float:
        return -float(np.log(np.where(labels, chances, 1 - chances)).mean())

    return 1 - entropy(values) / entropy(labels.mean())


def matthews_correlation(passed: Values, right: Values) -> float:
    a, b = np.asarray(passed, float), np.asarray(right, float)
    return float(np.corrcoef(a, b)[0, 1]) if a.std() and b.std() else 0.0


def best_threshold(scores: Values, right: Values) -> float:
    """The threshold, of 99, that gives the highest Matthews correlation."""
    values = np.asarray(scores)
    candidates = np.quantile(values, np.arange(1, 100) / 100).tolist()
    return float(max(candidates, key=lambda t: matthews_correlation(values >= t, right)))


def reliability(scores: Values, right: Values) -> list[tuple[float, float, int]]:
    """For each tenth of the scale that is used: its mean score, share of right words and size."""
    values, labels = np.asarray(scores), np.asarray(right, dtype=bool)
    bins = np.minimum((values * _BINS).astype(int), _BINS - 1)
    members = (bins == number for number in np.unique(bins))
    return [(float(values[m].mean()), float(labels[m].mean()), int(m.sum())) for m in members]


def calibration_error(scores: Values, right: Values) -> float:
    """ECE: the mean distance of a bin's score from its share of right words."""
    return sum(abs(said - found) * n for said, found, n in reliability(scores, right)) / len(scores)
