"""The chosen plugins, loaded once and shared by every stream."""

from dataclasses import replace
from itertools import pairwise

from s2tt._audio.endpointer import Utterance
from s2tt._confidence.doubts import explained_caption, scored
from s2tt._config.schema import AUTO, Config
from s2tt._errors import ConfigurationError
from s2tt._glossary.enforcing import enforced, vouched
from s2tt._glossary.spotting import with_terms
from s2tt._glossary.terms import Glossary, Terms
from s2tt._lattice.network import ConfusionNetwork
from s2tt._pipeline.prefix import with_prefix
from s2tt._pipeline.restoration import restored
from s2tt._pipeline.timing import fit_to_speech
from s2tt._segment import Segment, Translation, transcript_of
from s2tt.interfaces import (
    Decoder,
    Decoding,
    Estimator,
    LanguageDetector,
    Recognizer,
    Request,
    Segmenter,
    Speech,
)


class Stages:
    def __init__(self, config: Config, glossary: Glossary | None = None) -> None:
        self.config, self.glossary = config, glossary or config.load_glossary()
        self.recognizer: Recognizer = config.load_plugin("recognizer")
        self._is_bare = getattr(self.recognizer, "bare_words", False)
        self.segmenter: Segmenter = config.load_plugin(
            "segmenter",
            config.bare_segmenter if self._is_bare and config.segmenter == "sentence" else None,
        )
        self.decoder: Decoder = config.load_plugin("decoder")
        self.estimator: Estimator = config.load_plugin("estimator")

    def prepare(self, source_language: str, target_language: str) -> None:
        """Load the models for a pair, or raise ConfigurationError."""
        if source_language == AUTO:
            self._detector()
        self.recognizer.prepare(source_language)
        if self.config.phonetics.sound_alikes and source_language != AUTO:
            self.config.phonetics_of(source_language)
        if source_language not in (AUTO, target_language):
            self.decoder.prepare(source_language, target_language)

    def weigh_languages(self, utterance: Utterance) -> dict[str, float]:
        """Each language's probability, times the seconds of speech behind it."""
        probabilities = self._detector().detect_language(utterance.samples)
        return {code: p * utterance.speech_s for code, p in probabilities.items()}

    def recognize(self, utterance: Utterance, language: str) -> list[ConfusionNetwork]:
        """The utterance's segments, on the stream's clock."""
        return self.split(self.hear(utterance, language), language)

    def hear(self, utterance: Utterance, language: str, draft: bool = False) -> ConfusionNetwork:
        terms = self.glossary.spoken(language)
        speech = Speech(samples=utterance.samples, language=language, draft=draft, terms=terms)
        return fit_to_speech(self.recognizer.recognize(speech), utterance)

    def cuts(self, network: ConfusionNetwork, language: str, after_s: float = 0.0) -> list[int]:
        boundaries = self.segmenter.boundaries(network, language)
        return [
            cut
            for cut in boundaries
            if 0 < cut < len(network) and network.slots[cut].start >= after_s
        ]

    def split(
        self, network: ConfusionNetwork, language: str, after_s: float = 0.0
    ) -> list[ConfusionNetwork]:
        cuts = [0, *self.cuts(network, language, after_s), len(network)]
        pieces = (network.between(first, stop) for first, stop in pairwise(cuts))
        return [self.written(piece, language) for piece in pieces if piece.best.text]

    def written(
        self, network: ConfusionNetwork, language: str, is_whole: bool = True
    ) -> ConfusionNetwork:
        """With the capitals, digits and punctuation that translators were trained on."""
        if self.config.phonetics.sound_alikes and is_whole:
            network = self.config.phonetics_of(language).with_sound_alikes(network)
        network = restored(network, language, is_whole) if self._is_bare else network
        terms = self.glossary.spoken(language)
        return with_terms(network, terms) if terms else network

    def translate(self, request: Request, segment_id: int) -> Segment:
        source = transcript_of(request.network)
        if request.source_language == request.target_language:
            translation = explained_caption(source, self.config.output.doubt_threshold)
        else:
            seen = request.network.one_best() if self.config.one_best else request.network
            decoding = enforced(self.decoder, replace(request, network=seen), self._terms(request))
            translation = self.score(request, with_prefix(decoding, request.prefix))
        return Segment(
            segment_id,
            source.words[0].start,
            source.words[-1].end,
            source,
            translation,
            request.source_language,
            request.target_language,
        )

    def score(self, request: Request, decoding: Decoding) -> Translation:
        floors = vouched(request, decoding, self._terms(request))
        return scored(self.estimator, request, decoding, self.config.output.doubt_threshold, floors)

    def _terms(self, request: Request) -> Terms:
        return self.glossary.terms(request.source_language, request.target_language)

    def _detector(self) -> LanguageDetector:
        if not isinstance(self.recognizer, LanguageDetector):
            raise ConfigurationError(
                f"the recognizer {self.config.recognizer} cannot detect languages: give --from"
            )
        return self.recognizer
