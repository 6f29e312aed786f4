"""From a network to a scored translation. Every command that translates or scores comes here."""

from dataclasses import replace
from functools import cached_property

from s2tt._config.schema import Config
from s2tt._pipeline.glossary.constraints import decode_with_terms, term_score_floors
from s2tt._pipeline.loader import load_glossary, load_plugin
from s2tt._pipeline.scoring.doubts import score_caption, score_translation
from s2tt._pipeline.translation.guard import GuardedDecoder
from s2tt._pipeline.translation.prefix import with_prefix
from s2tt._values.glossary import Glossary, Terms
from s2tt._values.segment import Translation, transcript_of
from s2tt.interfaces import Decoder, Decoding, Estimator, Judge, Request


class TextPipeline:
    """The decoder and the estimator, with the settings and the glossary that govern them."""

    def __init__(self, config: Config, glossary: Glossary | None = None) -> None:
        self.config, self.glossary = config, glossary or load_glossary(config)
        self.estimator: Estimator = load_plugin(config, "estimator")

    @cached_property
    def decoder(self) -> Decoder:
        """Loaded on first use, because scoring a text may need none."""
        return load_plugin(self.config, "decoder")

    def prepare(self, source_language: str, target_language: str) -> None:
        """Load the model for a pair, or raise ConfigurationError."""
        if source_language != target_language:
            self.decoder.prepare(source_language, target_language)

    def translate(self, request: Request) -> Translation:
        return self.score(request, self.decode(request))

    def decode(self, request: Request) -> Decoding:
        """With one language on both sides, the result is a caption: the best path itself."""
        if request.source_language == request.target_language:
            return Decoding(request.network.best.text)
        if self.config.one_best:
            request = replace(request, network=request.network.one_best())
        decoding = decode_with_terms(GuardedDecoder(self.decoder), request, self._terms(request))
        return with_prefix(decoding, request.prefix)

    def force_decode(self, request: Request, text: str, own: Decoding | None = None) -> Decoding:
        """Forced decoding: `text` with its word probabilities, and the n-best list of `own`."""
        if own and own.text == text:
            return own
        decoder = self.decoder
        forced = decoder.judge(request, text) if isinstance(decoder, Judge) else Decoding(text)
        return replace(forced, rivals=own.rivals) if own else forced

    def score(self, request: Request, decoding: Decoding) -> Translation:
        threshold = self.config.output.doubt_threshold
        is_one_language = request.source_language == request.target_language
        if is_one_language and decoding.text and decoding.text == request.network.best.text:
            return score_caption(transcript_of(request.network), threshold)
        floors = term_score_floors(request, decoding, self._terms(request))
        return score_translation(self.estimator, request, decoding, threshold, floors)

    def _terms(self, request: Request) -> Terms:
        return self.glossary.terms(request.source_language, request.target_language)
