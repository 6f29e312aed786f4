"""From an utterance to scored segments. One pipeline is shared by every stream."""

from itertools import pairwise

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import AUTO
from s2tt._config.schema import Config
from s2tt._pipeline.glossary.spotting import with_terms
from s2tt._pipeline.loader import load_phonetics, load_plugin
from s2tt._pipeline.recognition.restoration import restored
from s2tt._pipeline.recognition.timing import fit_to_speech
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._pipeline.vad.endpointer import Utterance
from s2tt._values.glossary import Glossary
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import Segment, transcript_of
from s2tt.interfaces import (
    BareRecognizer,
    LanguageDetector,
    Recognizer,
    Request,
    Segmenter,
    Speech,
)


class Pipeline:
    def __init__(self, config: Config, glossary: Glossary | None = None) -> None:
        self.config, self.text = config, TextPipeline(config, glossary)
        self.recognizer: Recognizer = load_plugin(config, "recognizer")
        self._is_bare = isinstance(self.recognizer, BareRecognizer) and self.recognizer.bare_words
        self.segmenter: Segmenter = load_plugin(
            config,
            "segmenter",
            config.bare_segmenter if self._is_bare and config.segmenter == "sentence" else None,
        )

    def prepare(self, source_language: str, target_language: str) -> None:
        """Load the models for a pair, or raise ConfigurationError."""
        if source_language == AUTO:
            self._detector()
        self.recognizer.prepare(source_language)
        if self.config.phonetics.sound_alikes and source_language != AUTO:
            load_phonetics(self.config, source_language)
        if source_language != AUTO:
            self.text.prepare(source_language, target_language)

    def weigh_languages(self, utterance: Utterance) -> dict[str, float]:
        """Each language's probability, times the seconds of speech behind it."""
        probabilities = self._detector().detect_language(utterance.samples)
        return {code: p * utterance.speech_s for code, p in probabilities.items()}

    def recognize_segments(self, utterance: Utterance, language: str) -> list[ConfusionNetwork]:
        """The utterance's segments, on the stream's clock."""
        return self.split(self.recognize(utterance, language), language)

    def recognize(
        self, utterance: Utterance, language: str, draft: bool = False
    ) -> ConfusionNetwork:
        terms = self.text.glossary.spoken(language)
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
        return [self.to_written_form(piece, language) for piece in pieces if piece.best.text]

    def to_written_form(
        self, network: ConfusionNetwork, language: str, is_whole: bool = True
    ) -> ConfusionNetwork:
        """Add sound-alikes, glossary terms and, for bare words, capitals, digits and punctuation.

        MT models were trained on written text.
        """
        if self.config.phonetics.sound_alikes and is_whole:
            network = load_phonetics(self.config, language).with_sound_alikes(network)
        network = restored(network, language, is_whole) if self._is_bare else network
        terms = self.text.glossary.spoken(language)
        return with_terms(network, terms) if terms else network

    def translate(self, request: Request, segment_id: int) -> Segment:
        source = transcript_of(request.network)
        return Segment(
            segment_id,
            source.words[0].start,
            source.words[-1].end,
            source,
            self.text.translate(request),
            request.source_language,
            request.target_language,
        )

    def _detector(self) -> LanguageDetector:
        if not isinstance(self.recognizer, LanguageDetector):
            raise ConfigurationError(
                f"the recognizer {self.config.recognizer} cannot detect languages: give --from"
            )
        return self.recognizer
