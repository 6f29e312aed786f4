"""Picks among several models of one recogniser, by mean word confidence on a sample."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from pydantic import Field

from s2tt import ConfigurationError, ConfusionNetwork, hookimpl
from s2tt.interfaces import BareRecognizer, Context, Options, Plugin, Recognizer, Speech
from s2tt.toolkit import Paths, sample_count, transcript_of


class BestOfOptions(Options):
    recognizer: str = "vosk"
    models: Paths = ()
    sample_s: float = Field(3.0, ge=0.5, le=30)


class BestOf:
    """It chooses again for each utterance, as speakers and channels change."""

    def __init__(self, options: BestOfOptions, context: Context) -> None:
        if len(options.models) < 2 or options.recognizer == "best-of":
            raise ConfigurationError(
                "best-of needs another recogniser, and two or more recognizers.best-of.models"
            )
        self._sample = sample_count(options.sample_s)
        self._candidates: list[Recognizer] = [
            context.plugin("recognizer", options.recognizer, model=name) for name in options.models
        ]
        first = self._candidates[0]
        self.bare_words = isinstance(first, BareRecognizer) and first.bare_words

    def prepare(self, language: str) -> None:
        for candidate in self._candidates:
            candidate.prepare(language)

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        sample = replace(speech, samples=speech.samples[: self._sample])
        results = [(candidate, candidate.recognize(sample)) for candidate in self._candidates]
        winner, network = max(results, key=lambda result: _mean_confidence(result[1]))
        return network if len(speech.samples) <= self._sample else winner.recognize(speech)


def _mean_confidence(network: ConfusionNetwork) -> float:
    words = transcript_of(network).words
    return fmean(word.confidence for word in words) if words else 0.0


@hookimpl
def s2tt_recognizers() -> Iterator[Plugin[Recognizer]]:
    yield Plugin(
        name="best-of",
        summary="Whichever of several models is surest of the start of each utterance",
        load=BestOf,
        options=BestOfOptions,
    )
