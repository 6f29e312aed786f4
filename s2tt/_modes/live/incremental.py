"""Two ways to follow an open utterance, behind one face."""

from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.recognition.timing import fit_to_speech
from s2tt._pipeline.vad.endpointer import Utterance
from s2tt._values.network import Arc, ConfusionNetwork, Slot
from s2tt.interfaces import Recognition, StreamingRecognizer


class Redecoding:
    """Hears the whole utterance again for each guess."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline

    def partial(self, utterance: Utterance, language: str) -> ConfusionNetwork:
        return self._pipeline.recognize(utterance, language, draft=True)

    def final(self, utterance: Utterance, language: str, hurry: bool) -> ConfusionNetwork:
        return self._pipeline.recognize(utterance, language, draft=hurry)


class NativeStreaming:
    """Gives a streaming recogniser only what it has not yet heard."""

    def __init__(self, recognizer: StreamingRecognizer) -> None:
        self._recognizer = recognizer
        self._recognition: Recognition | None = None
        self._start, self._fed = 0.0, 0

    def partial(self, utterance: Utterance, language: str) -> ConfusionNetwork:
        """Such a guess has neither times nor posteriors, so its words are spread evenly."""
        words = self._recognition_of(utterance, language).feed(utterance.samples[self._fed :])
        self._fed = len(utterance.samples)
        step = (utterance.end - utterance.start) / max(1, len(words))
        slots = (Slot((Arc(word, 1.0),), i * step, (i + 1) * step) for i, word in enumerate(words))
        return ConfusionNetwork(tuple(slots)).with_offset(utterance.start)

    def final(self, utterance: Utterance, language: str, hurry: bool) -> ConfusionNetwork:
        recognition = self._recognition_of(utterance, language)
        recognition.feed(utterance.samples[self._fed :])
        self._recognition = None
        network = recognition.finish()
        # Words that were heard beyond a cut belong to the next utterance.
        seconds = utterance.end - utterance.start
        inside = sum((slot.start + slot.end) / 2 <= seconds for slot in network.slots)
        return fit_to_speech(network.between(0, inside), utterance)

    def _recognition_of(self, utterance: Utterance, language: str) -> Recognition:
        if self._recognition is None or utterance.start != self._start:
            self._recognition = self._recognizer.begin(language)
            self._start, self._fed = utterance.start, 0
        return self._recognition
