"""Language identification for a stream, by a vote of its first utterances."""

from collections import defaultdict

from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.vad.endpointer import Utterance

_MIN_SHARE = 0.8
_LEAST_SPEECH_S = 2.0
_MOST_SPEECH_S = 20.0


class LanguageVote:
    """Votes are weighted by seconds of speech, so that one short "Okay" cannot decide."""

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
        """Whether the leader is likely enough to use for one utterance, which avoids live delay."""
        return self._weights[self.leader] >= _MIN_SHARE * self._speech_s

    @property
    def is_settled(self) -> bool:
        is_clear = self._weights[self.leader] >= _MIN_SHARE * max(self._speech_s, _LEAST_SPEECH_S)
        return is_clear or self._speech_s >= _MOST_SPEECH_S
