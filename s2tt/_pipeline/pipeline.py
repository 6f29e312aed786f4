"""From an utterance to scored segments. One pipeline is shared by every stream."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import pairwise

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import AUTO, base_language, is_caption
from s2tt._config.schema import Config
from s2tt._pipeline.glossary.spotting import with_terms
from s2tt._pipeline.loader import load_phonetics, load_plugin
from s2tt._pipeline.masking import Masks
from s2tt._pipeline.recognition.coverage import Recognized, cover
from s2tt._pipeline.recognition.restoration import in_script, restored
from s2tt._pipeline.recognition.speech_translation import english_of
from s2tt._pipeline.recognition.timing import fit_to_speech
from s2tt._pipeline.scoring.readings import Reading, readings_of
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._pipeline.translation.pivot import SpokenRequest
from s2tt._pipeline.translation.plans import Planner
from s2tt._pipeline.translation.routes import PIVOT
from s2tt._pipeline.translation.source_path import follow_source
from s2tt._pipeline.vad.endpointer import Utterance
from s2tt._values.glossary import Glossary
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import Segment, transcript_of
from s2tt.interfaces import (
    BareRecognizer,
    CataloguedDecoder,
    Decoding,
    LanguageDetector,
    LiveRecognizer,
    ModelReporter,
    ModelUse,
    Recognizer,
    Request,
    Segmenter,
    Speech,
    SpeechTranslator,
)

_DOUBTFUL = 0.55


class Pipeline:
    def __init__(
        self, config: Config, glossary: Glossary | None = None, is_live: bool = False
    ) -> None:
        self.config, self.text = config, TextPipeline(config, glossary, self.translates_speech)
        self.recognizer: Recognizer = load_plugin(config, "recognizer")
        if is_live and isinstance(self.recognizer, LiveRecognizer):
            self.recognizer.prepare_live()
        self._is_live, self._beside = is_live, ThreadPoolExecutor(config.cores)
        self.masks, self.prompt = Masks(), ""
        self.sources: Sequence[str] | None = None
        """If given, no model is sought for any other language that is detected."""
        self._refusals: dict[tuple[str, str], ConfigurationError | None] = {}
        self._is_bare = isinstance(self.recognizer, BareRecognizer) and self.recognizer.bare_words
        self.segmenter: Segmenter = load_plugin(
            config,
            "segmenter",
            config.bare_segmenter if self._is_bare and config.segmenter == "sentence" else None,
        )

    def for_talk(
        self,
        languages: tuple[str, str],
        terms: Sequence[str] = (),
        masks: Sequence[str] = (),
        prompt: str = "",
    ) -> "Pipeline":
        """One that shares this pipeline's models, for one recording's or speaker's wishes."""
        other = copy(self)
        other.config = self.config.model_copy(update={"source_language": languages[0]})
        other.text = self.text.with_glossary(self.text.glossary.with_lines(terms, *languages))
        other.masks, other.prompt = Masks(masks), prompt
        return other

    def prepare(self, source_language: str, target_language: str) -> None:
        """Load the models for a pair, or raise ConfigurationError."""
        if source_language == AUTO:
            self.detector()
        self.recognizer.prepare(base_language(source_language))
        if self.config.phonetics.sound_alikes and source_language != AUTO:
            load_phonetics(self.config, base_language(source_language))
        if source_language != AUTO:
            self.text.prepare(source_language, target_language, has_audio=True)
            is_translated = not is_caption(source_language, target_language)
            # A phrase model needs no hub, so its scores ask for none either.
            if is_translated and isinstance(self.text.decoder, CataloguedDecoder):
                self.text.prepare_scores(source_language, target_language)

    def warm_up(self, source_language: str, target_language: str) -> None:
        """Load what a first final would wait a second for: word lists and the estimator."""
        if source_language == AUTO or is_caption(source_language, target_language):
            return
        if not self.text.prepare(source_language, target_language, has_audio=True).from_speech:
            network = ConfusionNetwork.from_words(["Anna", "Berg,", "Oslo,", "15."])
            self.text.translate(
                Request(
                    network=network,
                    source_language=source_language,
                    target_language=target_language,
                )
            )

    def translates_speech(self, language: str) -> bool:
        return isinstance(self.recognizer, SpeechTranslator) and self.recognizer.translates(
            language
        )

    def planner(self) -> Planner | None:
        """None if the decoder has no catalogue."""
        if isinstance(self.text.decoder, CataloguedDecoder):
            return Planner(self.text.decoder, self.translates_speech)
        return None

    def models(self, source_language: str, target_language: str) -> list[ModelUse]:
        """Those that were prepared for the pair, as far as the plugins tell."""
        recognizer, spoken = self.recognizer, base_language(source_language)
        own = [recognizer.loaded_model(spoken)] if isinstance(recognizer, ModelReporter) else []
        if self.text.prepare(source_language, target_language, has_audio=True).from_speech:
            own += [replace(use, purpose=f"translation: {spoken}-en") for use in own]
        return own + self.text.models(source_language, target_language, has_audio=True)

    def refusal(self, source_language: str, target_language: str) -> ConfigurationError | None:
        """Why a detected language cannot be served. Each pair is tried only once."""
        pair = source_language, target_language
        is_offered = self.sources is None or source_language in self.sources
        if not is_offered and not is_caption(*pair):
            return ConfigurationError(f"{source_language}-{target_language} is not on offer")
        if pair not in self._refusals:
            try:
                self.prepare(*pair)
                self._refusals[pair] = None
            except ConfigurationError as error:
                self._refusals[pair] = error
        return self._refusals[pair]

    def recognize_segments(self, utterance: Utterance, language: str) -> list[ConfusionNetwork]:
        """The utterance's segments, on the stream's clock."""
        return self.split(self.recognize(utterance, language).network, language)

    def recognize(
        self,
        utterance: Utterance,
        language: str,
        fast: bool = False,
        first: ConfusionNetwork | None = None,
        previous_text: Callable[[], str] = str,
        goes_on: bool = False,
    ) -> Recognized:
        """All the speech of an utterance. `first` is a first pass that has been made already."""
        run = partial(self._run_recognizer, language=language, draft=fast)
        if first is None:
            first = self._run_recognizer(utterance, language, fast, previous_text, goes_on)
        return cover(utterance, first, run)

    def recognize_draft(
        self, utterance: Utterance, language: str, previous_text: Callable[[], str] = str
    ) -> ConfusionNetwork:
        return fit_to_speech(
            self._run_recognizer(utterance, language, True, previous_text), utterance
        )

    def cuts(self, network: ConfusionNetwork, language: str, after_s: float = 0.0) -> list[int]:
        boundaries = self.segmenter.boundaries(network, base_language(language))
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
            network = load_phonetics(self.config, base_language(language)).with_sound_alikes(
                network
            )
        network = restored(network, base_language(language), is_whole) if self._is_bare else network
        terms = self.text.glossary.spoken(language)
        return self.masks.in_network(with_terms(network, terms) if terms else network)

    def requests(
        self,
        segments: Sequence[ConfusionNetwork],
        utterance: Utterance,
        languages: tuple[str, Sequence[str]],
        draft: bool = False,
    ) -> list[list[Request]]:
        """For each segment of an utterance, one for each target language."""
        source, targets = languages
        spoken = [t for t in targets if self.text.prepare(source, t, has_audio=True).from_speech]
        translate = partial(self._translate_speech, language=source, draft=draft)
        english = (
            english_of(segments, utterance, translate, partial(self.cuts, language=PIVOT))
            if spoken
            else []
        )

        def request(n: int, target: str) -> Request:
            kind = partial(SpokenRequest, english=english[n]) if target in spoken else Request
            return kind(
                network=segments[n], source_language=source, target_language=target, draft=draft
            )

        return [[request(n, target) for target in targets] for n in range(len(segments))]

    def translate(self, request: Request, segment_id: int, is_partial: bool = False) -> Segment:
        """The segment's source is the path that was translated."""
        early = self._start_readings(request) if self._is_live else None
        decoding = self.text.decode(request)
        network = follow_source(request.network, decoding.source)
        # A final that was decoded in haste is still scored in full.
        request = replace(request, network=network, draft=is_partial)
        segment = self.score(request, decoding, segment_id)
        explained = self.text.explain(request, decoding, segment.translation, early)
        return replace(segment, translation=explained)

    def score(self, request: Request, decoding: Decoding, segment_id: int) -> Segment:
        source = transcript_of(request.network)
        return Segment(
            segment_id,
            source.words[0].start,
            source.words[-1].end,
            source,
            self.text.score(request, decoding),
            request.source_language,
            request.target_language,
        )

    def _start_readings(self, request: Request) -> Callable[[Reading], Decoding | None]:
        """Live, the likeliest other reading is translated beside the final, which never waits."""
        is_wanted = not request.draft and not isinstance(request, SpokenRequest)
        readings = readings_of(request.network, request.source_language) if is_wanted else []
        started = {
            reading: self._beside.submit(self.text.translate_reading, request, reading)
            for reading in readings[:1]
            if reading.confidence < _DOUBTFUL
        }
        return lambda r: started[r].result() if r in started and started[r].done() else None

    def _run_recognizer(
        self,
        utterance: Utterance,
        language: str,
        draft: bool,
        previous_text: Callable[[], str] = str,
        goes_on: bool = False,
    ) -> ConfusionNetwork:
        speech = Speech(
            samples=utterance.samples,
            language=base_language(language),
            draft=draft,
            goes_on=goes_on,
            terms=self.text.glossary.spoken(language),
            previous_text=lambda: f"{self.prompt} {previous_text()}".strip(),
        )
        return in_script(self.recognizer.recognize(speech), language)

    def _translate_speech(
        self, utterance: Utterance, language: str, draft: bool
    ) -> ConfusionNetwork:
        assert isinstance(self.recognizer, SpeechTranslator)
        speech = Speech(samples=utterance.samples, language=base_language(language), draft=draft)
        return self.recognizer.translate(speech).with_offset(utterance.start)

    def detector(self) -> LanguageDetector:
        if not isinstance(self.recognizer, LanguageDetector):
            raise ConfigurationError(
                f"the recognizer {self.config.recognizer} cannot detect languages: give --from"
            )
        return self.recognizer
