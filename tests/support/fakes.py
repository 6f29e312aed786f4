"""Engines that take no time, for unit tests of the live core."""

from s2tt import ConfusionNetwork
from s2tt._config.loading import load_config
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.samples import SAMPLE_RATE
from s2tt.interfaces import Decoding
from tests.support.segments import network


class CountingRecognizer:
    """Hears a word every 0.3 s, and keeps what it was asked."""

    def __init__(self, ending=""):
        self.ending, self.asked = ending, []

    def prepare(self, language):
        pass

    def recognize(self, speech):
        self.asked.append(speech)
        words = " ".join(f"W{n}" for n in range(int(len(speech.samples) / SAMPLE_RATE / 0.3)))
        return network((words + self.ending, 1.0)) if words else ConfusionNetwork()


class FickleDecoder:
    """Ignores the prefix, and words its finals unlike its drafts."""

    def prepare(self, source_language, target_language):
        pass

    def decode(self, request):
        text = request.network.best.text
        return Decoding(text.lower() if request.draft else f"Eh {text}")


def fake_pipeline(recognizer=None, **settings):
    live = {f"live.{key}": value for key, value in settings.items()}
    pipeline = Pipeline(load_config(None, live | {"estimators.trained.use_encoder": False}))
    pipeline.recognizer, pipeline.text.decoder = recognizer or CountingRecognizer(), FickleDecoder()
    return pipeline
