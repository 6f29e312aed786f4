"""Partial recognition: decode the utterance again (Whisper), or feed only new samples (Vosk)."""

import functools

from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.recognition.coverage import Recognized
from s2tt._pipeline.recognition.history import History
from s2tt._pipeline.vad.endpointer import Utterance
from s2tt._values.network import Arc, ConfusionNetwork, Slot
from s2tt.interfaces import Recognition, StreamingRecognizer


class Redecoding:
    """Decodes the whole open utterance again for each partial."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self.history = History()

    def partial(self, utterance: Utterance, language: str) -> ConfusionNetwork:
        return self._pipeline.recognize_draft(
            utterance, language, functools.partial(self.history.before, utterance.start, language)
        )

    def final(
        self, utterance: Utterance, language: str, fast: bool, goes_on: bool = False
    ) -> Recognized:
        before = functools.partial(self.history.before, utterance.start, language)
        return self._pipeline.recognize(utterance, language, fast, None, before, goes_on)


class NativeStreaming:
    """Feeds a streaming recogniser only the new samples."""

    def __init__(self, pipeline: Pipeline, recognizer: StreamingRecognizer) -> None:
        self._pipeline, self._recognizer = pipeline, recognizer
        self._recognition: Recognition | None = None
        self._start, self._fed = 0.0, 0

    def partial(self, utterance: Utterance, language: str) -> ConfusionNetwork:
        """A streaming partial has no times or posteriors, so its words are spread evenly."""
        words = self._recognition_of(utterance, language).feed(utterance.samples[self._fed :])
        self._fed = len(utterance.samples)
        step = (utterance.end - utterance.start) / max(1, len(words))
        slots = (Slot((Arc(word, 1.0),), i * step, (i + 1) * step) for i, word in enumerate(words))
        return ConfusionNetwork(tuple(slots)).with_offset(utterance.start)

    def final(
        self, utterance: Utterance, language: str, fast: bool, goes_on: bool = False
    ) -> Recognized:
        recognition = self._recognition_of(utterance, language)
        recognition.feed(utterance.samples[self._fed :])
        self._recognition = None
        network = recognition.finish()
        # Words recognised after the cut are dropped: they belong to the next utterance.
        seconds = utterance.end - utterance.start
        inside = sum((slot.start + slot.end) / 2 <= seconds for slot in network.slots)
        return self._pipeline.recognize(utterance, language, fast, network.between(0, inside))

    def _recognition_of(self, utterance: Utterance, language: str) -> Recognition:
        if self._recognition is None or utterance.start != self._start:
            self._recognition = self._recognizer.begin(language)
            self._start, self._fed = utterance.start, 0
        return self._recognition
