"""Scoring another system's translations: the work of `s2tt score`."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.words import split_words
from s2tt._config.schema import Config
from s2tt._io.side_files import read_probabilities, read_translations
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._values.segment import Translation
from s2tt._values.sentence import Sentence
from s2tt.interfaces import Decoding, JudgingEstimator, PairEstimator

log = logging.getLogger(__name__)


class Scoring:
    def __init__(self, config: Config, source: Path, translation: Path, logs: Path | None) -> None:
        self._config, (self._sources, self._texts) = config, read_translations(source, translation)
        sizes = [len(split_words(text)) for text in self._texts]
        self._probabilities = read_probabilities(logs, sizes) if logs else None
        self._pipeline = TextPipeline(config)
        estimator = self._pipeline.estimator
        self._pairs = estimator.pairs if isinstance(estimator, PairEstimator) else []
        needs = estimator.needs if isinstance(estimator, JudgingEstimator) else {"decoder"}
        self._needs = set() if self._probabilities else needs

    def __len__(self) -> int:
        return len(self._texts)

    def translations(self, source: str | None, target: str | None) -> Iterator[Translation]:
        """The languages are None if the user named none."""
        languages, pipeline = self._languages(source, target), self._pipeline
        has_decoder = bool(self._needs) and any(self._texts) and self._prepare_decoder(languages)
        if any(self._texts):
            pipeline.prepare_scores(*languages)

        def score(number: int) -> Translation:
            text = self._texts[number].strip()
            request = Sentence.from_texts(self._sources[number], text, *languages).request
            decoding = Decoding(text, self._probabilities[number] if self._probabilities else ())
            if has_decoder:
                own = pipeline.decode(request) if "agreement" in self._needs else None
                decoding = pipeline.force_decode(request, text, own)
            return pipeline.score(request, decoding)

        pool = ThreadPoolExecutor(self._config.cores)
        try:
            yield from pool.map(score, range(len(self)))
        finally:
            pool.shutdown(cancel_futures=True)

    def _languages(self, source: str | None, target: str | None) -> tuple[str, str]:
        asked = self._config.base_pair
        pairs = self._pairs
        for pair in pairs:
            own_source, own_target = pair.split("-")
            if (not source or asked[0] == own_source) and (not target or asked[1] == own_target):
                return own_source, own_target
        if pairs:
            raise ConfigurationError(f"the model scores {', '.join(pairs)}, not {'-'.join(asked)}")
        return asked

    def _prepare_decoder(self, languages: tuple[str, str]) -> bool:
        """False if the pair has no translator, and the estimator can do without."""
        try:
            self._pipeline.prepare(*languages)
        except ConfigurationError as error:
            if self._pairs:
                raise ConfigurationError(
                    f"this model needs --probabilities or a translator: {error}"
                ) from error
            log.warning("the scores rest on the text alone, and will be rough: %s", error)
            return False
        return True
