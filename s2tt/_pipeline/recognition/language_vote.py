"""Deciding a stream's language from its first utterances."""

from collections import defaultdict

from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.vad.endpointer import Utterance

_SURE = 0.8
_LEAST_SPEECH_S = 2.0
_MOST_SPEECH_S = 20.0


class LanguageVote:
    """One short "Okay" must not settle the language of an hour's talk."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._weights: dict[str, float] = defaultdict(float)
        self._speech_s = 0.0

    def add(self, utterance: Utterance) -> None:
        self._speech_s += utterance.speech_s
        for language, weight in self._pipeline.weigh_languages(utterance).items():
            self._weights[language] += weight

    @property
    def leader(self) -> str:
        return max(self._weights, key=self._weights.__getitem__)

    @property
    def is_likely(self) -> bool:
        """Enough to go on with for one utterance, where waiting would keep readers waiting."""
        return self._weights[self.leader] >= _SURE * self._speech_s

    @property
    def is_settled(self) -> bool:
        is_clear = self._weights[self.leader] >= _SURE * max(self._speech_s, _LEAST_SPEECH_S)
        return is_clear or self._speech_s >= _MOST_SPEECH_S
