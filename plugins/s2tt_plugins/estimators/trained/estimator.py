"""The trained estimator plugin: estimate and train."""

from functools import cache, cached_property
from pathlib import Path

from s2tt import ConfigurationError, Translation
from s2tt._base.extras import require
from s2tt.confidence import EstimatorJob, Sentence
from s2tt.interfaces import Context, Decoding, Estimator, Request
from s2tt_plugins.estimators.trained import TrainedOptions
from s2tt_plugins.estimators.trained.model import Model

SHIPPED = Path(__file__).with_name("shipped")


class TrainedEstimator:
    def __init__(self, method: str, options: TrainedOptions, context: Context) -> None:
        self._method, self._context = method, context
        self._own = Model(Path(options.model).expanduser(), context) if options.model else None
        self._shipped = cache(lambda name: Model(SHIPPED / name, context))

    @property
    def pairs(self) -> list[str]:
        """The languages of the user's model, as in `fr-en`."""
        return self._own.pairs if self._own else []

    @property
    def needs(self) -> set[str]:
        """The features for which another system's translation must go through a decoder."""
        return set(self._own.features) & {"decoder", "agreement"} if self._own else {"decoder"}

    def estimate(self, request: Request, decoding: Decoding) -> Translation:
        if request.draft:
            return self._draft_estimator.estimate(request, decoding)
        return self._model_for(request, decoding).estimate(Sentence(request, decoding))

    def train(self, job: EstimatorJob) -> None:
        require("train", "sklearn", "training an estimator")
        from s2tt_plugins.estimators.trained.training import train

        train(job, self._method, self._context)

    @cached_property
    def _draft_estimator(self) -> Estimator:
        """Drafts use `posterior`: no model was trained on unfinished sentences without rivals."""
        estimator: Estimator = self._context.plugin("estimator", "posterior")
        return estimator

    def _model_for(self, request: Request, decoding: Decoding) -> Model:
        pair = f"{request.source_language}-{request.target_language}"
        # The user's model is used only for the pairs that it was trained on: a server has many.
        if self._own and pair in self._own.pairs:
            return self._own
        if self._method != "trained" and not self._own:
            raise ConfigurationError(
                f"the estimator {self._method} needs a model from `s2tt train estimator`"
            )
        if not decoding.probabilities:
            return self._shipped("text-alone")
        if not decoding.rivals:
            return self._shipped("text")
        return self._shipped("speech")
