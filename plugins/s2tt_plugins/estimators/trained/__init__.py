"""Estimators that learn from labelled translations. docs/confidence.md describes them."""

from collections.abc import Iterator
from functools import partial

from s2tt import hookimpl
from s2tt.interfaces import Context, Estimator, Options, Plugin
from s2tt_plugins._ct2.multilingual import ENCODER

_SUMMARIES = {
    "logistic": "Logistic regression",
    "perceptron": "A perceptron with one hidden layer",
    "svm": "A support vector machine, with its kernel chosen by grid search",
    "pls": "Partial least squares",
    "trees": "Gradient-boosted trees",
}


class TrainedOptions(Options):
    model: str = ""


class DefaultOptions(TrainedOptions):
    use_encoder: bool = True


def _load(method: str, options: TrainedOptions, context: Context) -> Estimator:
    from s2tt_plugins.estimators.trained.estimator import TrainedEstimator

    return TrainedEstimator(method, options, context)


@hookimpl
def s2tt_estimators() -> Iterator[Plugin[Estimator]]:
    yield Plugin(
        name="trained",
        summary="The calibrated default: boosted trees, steadied by a smoother model",
        load=partial(_load, "trained"),
        options=DefaultOptions,
        models=lambda options: [ENCODER] * options.use_encoder,
    )
    for name, summary in _SUMMARIES.items():
        yield Plugin(name=name, summary=summary, load=partial(_load, name), options=TrainedOptions)
