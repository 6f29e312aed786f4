"""The trained estimator plugin: estimate and train."""

from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path

from s2tt import ConfigurationError, Translation
from s2tt._base.extras import require
from s2tt.confidence import EstimatorJob, Sentence
from s2tt.interfaces import Context, Decoding, Estimator, Request
from s2tt.toolkit import base_language
from s2tt_plugins._ct2.multilingual import ENCODER, LANGUAGES
from s2tt_plugins._ct2.optional import OptionalModel
from s2tt_plugins.estimators.trained import DefaultOptions, TrainedOptions
from s2tt_plugins.estimators.trained.model import Model

SHIPPED = Path(__file__).with_name("shipped")
WITH_ENCODER = "-encoder"


class TrainedEstimator:
    def __init__(self, method: str, options: TrainedOptions, context: Context) -> None:
        self._method, self._context = method, context
        self._own = Model(Path(options.model).expanduser(), context) if options.model else None
        # The shipped models share their features, so the encoder is loaded once.
        shared = replace(context, plugin=cache(context.plugin))
        self._shipped = cache(lambda name: Model(SHIPPED / name, shared))
        self._uses_encoder = isinstance(options, DefaultOptions) and options.use_encoder
        self._encoder = OptionalModel(
            ENCODER.name,
            lambda: shared.plugin("feature", "similarity"),
            context.cache_dir,
            "fewer errors are marked",
        )

    @property
    def pairs(self) -> list[str]:
        """The languages of the user's model, as in `fr-en`."""
        return self._own.pairs if self._own else []

    @property
    def needs(self) -> set[str]:
        """The features for which another system's translation must go through a decoder."""
        return set(self._own.features) & {"decoder", "agreement"} if self._own else {"decoder"}

    def _prepare_pair(self, source_language: str, target_language: str) -> None:
        if self._is_encoder_wanted(base_language(source_language), base_language(target_language)):
            self._encoder.get()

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
        name = "speech" if decoding.rivals else "text"
        name = name if decoding.probabilities else "text-alone"
        is_wanted = self._is_encoder_wanted(request.source_language, request.target_language)
        has_encoder = is_wanted and self._encoder.get(may_download=False) is not None
        return self._shipped(name + WITH_ENCODER * has_encoder)

    def _is_encoder_wanted(self, source: str, target: str) -> bool:
        is_known = {source, target} <= LANGUAGES
        return self._uses_encoder and is_known and f"{source}-{target}" not in self.pairs
