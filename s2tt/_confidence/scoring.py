"""The work of `s2tt score`."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from s2tt._confidence.doubts import scored
from s2tt._confidence.opinion import opinion
from s2tt._confidence.sentence import Sentence
from s2tt._confidence.side_files import read_probabilities, read_translations
from s2tt._config.schema import Config
from s2tt._errors import ConfigurationError
from s2tt._segment import Translation
from s2tt._text.words import split_words
from s2tt.interfaces import Decoding

log = logging.getLogger(__name__)


class Scoring:
    def __init__(self, config: Config, source: Path, translation: Path, logs: Path | None) -> None:
        self._config, (self._sources, self._texts) = config, read_translations(source, translation)
        sizes = [len(split_words(text)) for text in self._texts]
        self._probabilities = read_probabilities(logs, sizes) if logs else None
        self._estimator = config.load_plugin("estimator")

    def __len__(self) -> int:
        return len(self._texts)

    def translations(self, source: str | None, target: str | None) -> Iterator[Translation]:
        """The languages are None if the user named none."""
        languages = self._languages(source, target)
        needs = set() if self._probabilities else getattr(self._estimator, "needs", {"decoder"})
        decoder = self._decoder(languages) if needs and any(self._texts) else None

        def score(number: int) -> Translation:
            text = self._texts[number].strip()
            request = Sentence.from_texts(self._sources[number], text, *languages).request
            decoding = Decoding(text, self._probabilities[number] if self._probabilities else ())
            if decoder:
                own = decoder.decode(request) if "agreement" in needs else None
                decoding = opinion(decoder, request, text, own)
            return scored(self._estimator, request, decoding, self._config.output.doubt_threshold)

        pool = ThreadPoolExecutor(self._config.context().threads)
        try:
            yield from pool.map(score, range(len(self)))
        finally:
            pool.shutdown(cancel_futures=True)

    def _languages(self, source: str | None, target: str | None) -> tuple[str, str]:
        asked = self._config.written_language, self._config.target_language
        pairs: list[str] = getattr(self._estimator, "pairs", [])
        for pair in pairs:
            own_source, own_target = pair.split("-")
            if (not source or asked[0] == own_source) and (not target or asked[1] == own_target):
                return own_source, own_target
        if pairs:
            raise ConfigurationError(f"the model scores {', '.join(pairs)}, not {'-'.join(asked)}")
        return asked

    def _decoder(self, languages: tuple[str, str]) -> Any:
        decoder = self._config.load_plugin("decoder")
        try:
            decoder.prepare(*languages)
        except ConfigurationError as error:
            if getattr(self._estimator, "pairs", None):
                raise ConfigurationError(
                    f"this model needs --probabilities or a translator: {error}"
                ) from error
            log.warning("the scores rest on the text alone, and will be rough: %s", error)
            return None
        return decoder
