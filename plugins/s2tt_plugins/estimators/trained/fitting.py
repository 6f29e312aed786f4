"""From a matrix to a calibrated predictor."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.isotonic import isotonic_regression
from sklearn.linear_model import LogisticRegression

from s2tt._base.progress import steps
from s2tt_plugins.estimators.trained.learners import Learner
from s2tt_plugins.estimators.trained.predictors import Matrix, Predictor, run, standardise

_ROWS_A_BIN = 2000
_MOST_BINS = 1000
_KNOTS = 200
_MOST_ROWS_TO_SELECT_ON = 20_000
_AMPLE_ROWS = 60_000


@dataclass(frozen=True)
class Data:
    """Each row has a target, a fold, and says whether it is typical."""

    columns: list[str]
    x: Matrix
    y: Any
    folds: Any
    typical: Any

    def only(self, columns: list[str]) -> "Data":
        return replace(self, columns=columns, x=self.x[:, [self.columns.index(c) for c in columns]])


def fit(
    data: Data, learner: Learner, select: bool = False, everywhere: bool = False
) -> tuple[Predictor, Any]:
    """The predictor, and its value for each row from a model that did not see that row.

    On ample data, only one fold is held out and the other rows get NaN, unless `everywhere`.
    """
    varying = [column for column, n in zip(data.columns, np.ptp(data.x, axis=0), strict=True) if n]
    data = data.only(varying or data.columns[:1])
    data = data.only(select_features(data)) if select else data
    centre, spread = data.x.mean(axis=0), data.x.std(axis=0) + np.float32(1e-6)
    x, outputs = standardise(data.x, centre, spread), np.full(len(data.y), np.nan)
    folds = np.unique(data.folds)[: 1 if len(x) > _AMPLE_ROWS and not everywhere else None]
    for fold in steps(folds, "Fitting"):
        is_held = data.folds == fold
        outputs[is_held] = run(learner(x[~is_held], data.y[~is_held]), x[is_held])
    usable = np.isfinite(outputs)
    is_typical = usable & data.typical
    if len(np.unique(data.y[is_typical])) > 1:
        usable = is_typical
    curve = calibration(outputs[usable], data.y[usable])
    predictor = Predictor(data.columns, centre, spread, learner(x, data.y), curve)
    return predictor, np.interp(outputs, *curve)


def calibration(outputs: Any, y: Any) -> Any:
    """A sigmoid (Platt 1999); then, given enough rows, the bias of each bin is subtracted."""
    if y.dtype != bool:
        return np.array([[0.0, 1.0], [0.0, 1.0]])
    centre, spread = outputs.mean(), outputs.std() + 1e-9
    sigmoid = LogisticRegression(C=100).fit(((outputs - centre) / spread)[:, None], y)
    knots = centre + spread * np.linspace(-8, 8, _KNOTS)
    chances = sigmoid.predict_proba(((knots - centre) / spread)[:, None])[:, 1]
    if (bins := min(len(y) // _ROWS_A_BIN, _MOST_BINS)) >= 5:
        given = np.interp(outputs, knots, chances)
        members = np.array_split(np.argsort(given), bins)
        said = [0, *(given[rows].mean() for rows in members), 1]
        found = [0, *isotonic_regression([y[rows].mean() for rows in members]), 1]
        # 5% of the sigmoid is mixed in, to keep the ranking of words that share a bin.
        chances = 0.95 * np.interp(chances, said, found) + 0.05 * chances
    return np.array([knots, chances])


def select_features(data: Data) -> list[str]:
    """Greedy backward selection: drop the feature whose removal most lowers held-out error.

    It uses ridge regression, as other models would take hours. One-hot columns go together.
    """
    rows = np.random.default_rng(0).permutation(len(data.y))[:_MOST_ROWS_TO_SELECT_ON]
    x = standardise(data.x, data.x.mean(axis=0), data.x.std(axis=0) + 1e-6)[rows]
    x, y = np.column_stack([x, np.ones(len(x))]).astype(float), data.y[rows].astype(float)
    splits = [data.folds[rows] == fold for fold in np.unique(data.folds[rows])]
    ridge = np.diag([*[len(x) ** 0.5] * len(data.columns), 0])
    normal = [(x[~held].T @ x[~held] + ridge, x[~held].T @ y[~held]) for held in splits]
    names = [column.partition("[")[0] for column in data.columns]

    def error(kept: set[str]) -> float:
        used = [n for n, name in enumerate(names) if name in kept] + [len(names)]
        weights = np.zeros((len(splits), x.shape[1]))
        for own, (squares, products) in zip(weights, normal, strict=True):
            own[used] = np.linalg.solve(squares[np.ix_(used, used)], products[used])
        misses = np.abs((x @ weights.T).T[np.argmax(splits, axis=0), range(len(x))] - y)
        return float((misses**2 if data.y.dtype == bool else misses).mean())

    kept = set(names)
    least = error(kept)
    while len(kept) > 1:
        lowest, name = min((error(kept - {name}), name) for name in kept)
        if lowest >= least:
            break
        kept, least = kept - {name}, lowest
    return [column for column, name in zip(data.columns, names, strict=True) if name in kept]
