"""Each method, fitted by scikit-learn and handed over as arrays.

A learner takes scaled rows and targets. Boolean targets make it a classifier.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn import cross_decomposition, ensemble, linear_model, neural_network, svm
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV, KFold
from threadpoolctl import threadpool_limits

from s2tt import ConfigurationError
from s2tt_plugins.estimators.trained.predictors import Matrix, Part, run

Learner = Callable[[Matrix, Any], list[Part]]

# The SVM is fitted on a sample, because its training time is quadratic in the rows.
_MOST_KERNEL_ROWS = 10_000
_MOST_GRID_ROWS = 2500
_LATENT_VARIABLES = 12


def logistic(x: Matrix, y: Any) -> list[Part]:
    if y.dtype == bool:
        model = _fit(linear_model.LogisticRegression(C=0.02, max_iter=200), x, y)
    else:
        model = _fit(linear_model.RidgeCV(np.logspace(0, 4, 9)), x, y)
    return _as_linear(model.coef_, model.intercept_)


def pls(x: Matrix, y: Any) -> list[Part]:
    count = min(_LATENT_VARIABLES if len(x) > 10_000 else 4, *x.shape)
    model = _fit(cross_decomposition.PLSRegression(count, scale=False), x, y.astype(float))
    return _as_linear(model.coef_, model.predict(np.zeros((1, x.shape[1]))))


def perceptron(x: Matrix, y: Any) -> list[Part]:
    kind = neural_network.MLPClassifier if y.dtype == bool else neural_network.MLPRegressor
    is_small = len(x) < 10_000
    model = kind(
        hidden_layer_sizes=(max(2, x.shape[1] // 2),),
        alpha=3.0 if is_small else 0.1,
        learning_rate_init=0.003 if is_small else 0.001,
        max_iter=60 if is_small else 12,
        random_state=0,
    )
    _fit(model, x, y)
    hidden = {"hidden_weights": model.coefs_[0], "hidden_bias": model.intercepts_[0]}
    return [("network", hidden | _as_linear(model.coefs_[1], model.intercepts_[1])[0][1])]


def support_vectors(x: Matrix, y: Any) -> list[Part]:
    """The lower `gamma` makes the kernel nearly linear."""
    chosen = np.random.default_rng(0).permutation(len(x))[:_MOST_KERNEL_ROWS]
    x, y = x[chosen], y[chosen]
    is_classifier = y.dtype == bool
    model = svm.SVC(class_weight="balanced") if is_classifier else svm.SVR(epsilon=0.3 * y.std())
    grid = {
        "C": [0.3, 2.0] if is_classifier else [0.1, 0.4],
        "gamma": [g / x.shape[1] for g in (0.05, 0.4)],
    }
    scoring = "roc_auc" if is_classifier else "neg_mean_absolute_error"
    search = GridSearchCV(model, grid, scoring=scoring, cv=KFold(2), refit=False)
    _fit(search, x[:_MOST_GRID_ROWS], y[:_MOST_GRID_ROWS])
    _fit(model.set_params(**search.best_params_), x, y)
    kernel = {"vectors": model.support_vectors_.astype(np.float32), "gamma": model.gamma}
    return [("kernel", kernel | _as_linear(model.dual_coef_, model.intercept_)[0][1])]


def trees(x: Matrix, y: Any) -> list[Part]:
    is_classifier, is_large = y.dtype == bool, len(x) > 50_000
    kind = (
        ensemble.HistGradientBoostingClassifier
        if is_classifier
        else ensemble.HistGradientBoostingRegressor
    )
    model = kind(
        learning_rate=0.06 if is_large else 0.035,
        max_iter=250 if is_large else 200,
        max_depth=7 if is_large else 4,
        min_samples_leaf=min(100, max(2, len(x) // 60)),
        max_features=0.25,
        max_bins=63,
        l2_regularization=10.0,
        early_stopping=False,
        random_state=0,
    )
    parts = [("trees", _tree_arrays(_fit(model, x, y)))]
    # Check the export against scikit-learn's predictions, because its nodes are a private API.
    expected = (model.decision_function if is_classifier else model.predict)(x[:100])
    if not np.allclose(run(parts, x[:100]), expected, atol=1e-3):
        raise ConfigurationError(
            "the trees of this scikit-learn cannot be read: use --estimator logistic"
        )
    return parts


def mixed(x: Matrix, y: Any) -> list[Part]:
    """Boosted trees for interactions, averaged with a smoother model to lower variance."""
    return trees(x, y) + (logistic if y.dtype == bool else support_vectors)(x, y)


LEARNERS: dict[str, Learner] = {
    "trained": mixed,
    "logistic": logistic,
    "perceptron": perceptron,
    "svm": support_vectors,
    "pls": pls,
    "trees": trees,
}


def _fit(model: Any, x: Matrix, y: Any) -> Any:
    # One OpenMP thread: several spin-wait, and make trees 100 times slower if a core is busy.
    with warnings.catch_warnings(), threadpool_limits(1, "openmp"):
        # Convergence warnings are ignored: the iteration limit is meant as regularisation.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit(x, y)


def _as_linear(weights: Any, bias: Any) -> list[Part]:
    return [("linear", {"weights": np.ravel(weights), "bias": np.ravel(bias)[0]})]


def _tree_arrays(model: Any) -> dict[str, Any]:
    forest = [predictor.nodes for (predictor,) in model._predictors]
    sizes = [len(tree) for tree in forest]
    nodes, roots = np.concatenate(forest), np.cumsum([0, *sizes[:-1]])
    children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
    is_leaf = nodes["is_leaf"].astype(bool)
    children[is_leaf] = np.flatnonzero(is_leaf)[:, None]
    return {
        "roots": roots.astype(np.int32),
        "children": children.astype(np.int32),
        "columns": nodes["feature_idx"].astype(np.int16),
        "thresholds": nodes["num_threshold"],
        "values": nodes["value"].astype(np.float32),
        "depth": nodes["depth"].max(),
        "bias": np.ravel(model._baseline_prediction)[0],
    }
