"""From a network to a scored translation. Every command that translates or scores comes here."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial

from s2tt._base.models.refusals import Refusals
from s2tt._base.text.languages import base_language, is_caption
from s2tt._base.text.scripts import to_script
from s2tt._config.schema import Config
from s2tt._pipeline.glossary.constraints import decode_with_terms, term_score_floors
from s2tt._pipeline.loader import load_glossary, load_plugin
from s2tt._pipeline.recognition.restoration import in_script
from s2tt._pipeline.scoring.doubts import score_caption, score_translation
from s2tt._pipeline.scoring.omissions import find_omission, with_omission
from s2tt._pipeline.scoring.readings import (
    Reading,
    readings_of,
    with_alternatives,
    with_rival_wordings,
)
from s2tt._pipeline.translation.pivot import RouteDecoder, SpokenRequest
from s2tt._pipeline.translation.prefix import with_prefix
from s2tt._pipeline.translation.routes import Route, Router
from s2tt._values.glossary import Glossary, Terms
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import Doubt, Translation, transcript_of
from s2tt.interfaces import (
    Decoder,
    Decoding,
    Estimator,
    Judge,
    ModelReporter,
    ModelUse,
    Request,
    _LoadingEstimator,
)


class TextPipeline:
    """The decoder and the estimator, with the settings and the glossary that govern them."""

    def __init__(
        self,
        config: Config,
        glossary: Glossary | None = None,
        translates_speech: Callable[[str], bool] = lambda _: False,
    ) -> None:
        self._translates_speech = translates_speech
        self.config, self.glossary = config, glossary or load_glossary(config)
        self.estimator: Estimator = load_plugin(config, "estimator")

    @cached_property
    def decoder(self) -> Decoder:
        """Loaded on first use, because scoring a text may need none."""
        return load_plugin(self.config, "decoder")

    @cached_property
    def _router(self) -> Router:
        return Router(self.decoder, Refusals(self.config.cache_path), self._translates_speech)

    def with_glossary(self, glossary: Glossary) -> "TextPipeline":
        """One that shares this pipeline's models."""
        other = copy(self)
        other.glossary, other._router = glossary, self._router
        other.decoder = self.decoder
        return other

    def prepare(self, source_language: str, target_language: str, has_audio: bool = False) -> Route:
        """Load the models for a pair, or raise ConfigurationError."""
        if is_caption(source_language, target_language):
            return Route()
        return self._router.route(source_language, target_language, has_audio)

    def prepare_scores(self, source_language: str, target_language: str) -> None:
        """Without this, the estimator makes do with the models that are stored."""
        if isinstance(self.estimator, _LoadingEstimator):
            self.estimator._prepare_pair(source_language, target_language)

    def models(
        self, source_language: str, target_language: str, has_audio: bool = False
    ) -> list[ModelUse]:
        legs = self.prepare(source_language, target_language, has_audio).legs
        if not legs or not isinstance(self.decoder, ModelReporter):
            return []
        return [self.decoder.loaded_model(*leg) for leg in legs]

    def translate(self, request: Request) -> Translation:
        decoding = self.decode(request)
        return self.explain(request, decoding, self.score(request, decoding))

    def decode(self, request: Request) -> Decoding:
        """With one language on both sides, the result is a caption: the best path itself."""
        target, has_audio = request.target_language, isinstance(request, SpokenRequest)
        route = self.prepare(request.source_language, target, has_audio)
        if route == Route():
            return Decoding(to_script(request.network.best.text, target))
        if self.config.one_best:
            request = replace(request, network=request.network.one_best())
        decoder, terms = RouteDecoder(self.decoder, route, target), self._terms(request)
        decoding = decode_with_terms(decoder, _without_variants(request), terms)
        return with_prefix(decoding, request.prefix)

    def force_decode(self, request: Request, text: str, own: Decoding | None = None) -> Decoding:
        """Forced decoding: `text` with its word probabilities, and the n-best list of `own`."""
        if own and own.text == text:
            return own
        forced, legs = (
            Decoding(text),
            self.prepare(request.source_language, request.target_language).legs,
        )
        if isinstance(self.decoder, Judge) and len(legs) == 1:
            leg = replace(request, source_language=legs[0][0], target_language=legs[0][1])
            forced = self.decoder.judge(leg, text)
        return replace(forced, rivals=own.rivals) if own else forced

    def score(self, request: Request, decoding: Decoding) -> Translation:
        threshold = self.config.output.doubt_threshold
        floors = term_score_floors(request, decoding, self._terms(request))
        plain, source = _without_variants(request), transcript_of(request.network)
        languages = request.source_language, request.target_language
        is_same = decoding.text == to_script(source.text, request.target_language)
        if is_caption(*languages) and source.words and is_same:
            shown = transcript_of(in_script(request.network, request.target_language))
            return score_caption(shown, plain.source_language, 0 if request.draft else threshold)
        return score_translation(self.estimator, plain, decoding, threshold, floors)

    def explain(
        self,
        request: Request,
        decoding: Decoding,
        translation: Translation,
        translate: Callable[[Reading], Decoding | None] | None = None,
    ) -> Translation:
        """Ask the decoder what was left out, and for each misheard phrase's other reading."""
        if translation.threshold and decoding.links and not isinstance(request, SpokenRequest):
            translation = with_omission(translation, self._omission(request, decoding, translation))
        if not translation.doubts:
            return translation
        if isinstance(request, SpokenRequest):
            return with_rival_wordings(translation, decoding)
        readings = readings_of(request.network, request.source_language)
        return with_alternatives(
            translation, readings, translate or partial(self.translate_reading, request)
        )

    def translate_reading(self, request: Request, reading: Reading) -> Decoding:
        network = ConfusionNetwork.from_words(reading.words)
        return self.decode(replace(request, network=network, draft=True, prefix=(), lattice=None))

    def _omission(
        self, request: Request, decoding: Decoding, translation: Translation
    ) -> Doubt | None:
        def probabilities(source: Sequence[str]) -> Sequence[float]:
            other = replace(request, network=ConfusionNetwork.from_words(source), lattice=None)
            return self.force_decode(other, decoding.text).probabilities

        source = [word for word in request.network.best.words if word]
        return find_omission(source, translation, request.source_language, probabilities)

    def _terms(self, request: Request) -> Terms:
        return self.glossary.terms(request.source_language, request.target_language)


def _without_variants(request: Request) -> Request:
    source, target = map(base_language, (request.source_language, request.target_language))
    return replace(request, source_language=source, target_language=target)
