"""Vosk's n-best lists as confusion networks."""

import json
import threading
from pathlib import Path
from typing import Any

import vosk

from s2tt import ConfigurationError, ConfusionNetwork
from s2tt.interfaces import Context, Speech
from s2tt.toolkit import SAMPLE_RATE, ModelStore, Samples, network_from_nbest, softmax, to_pcm
from s2tt_plugins.recognizers.vosk import BUILT_IN, VoskOptions
from s2tt_plugins.recognizers.vosk.model import load_model
from s2tt_plugins.recognizers.vosk.site import fetch_by_language, fetch_by_name

_NO_WORDS = ("[unk]", "<unk>", "<UNK>")


class VoskRecognition:
    """A fresh Kaldi recogniser for each utterance, because a long-lived one grows in memory."""

    def __init__(self, model: Any, options: VoskOptions) -> None:
        self._temperature = options.temperature
        self._kaldi = vosk.KaldiRecognizer(model, SAMPLE_RATE)
        self._kaldi.SetWords(True)
        self._kaldi.SetMaxAlternatives(options.alternatives)

    def feed(self, samples: Samples) -> list[str]:
        # Vosk's own endpoints are ignored: it decodes on until it is asked for a result.
        self._kaldi.AcceptWaveform(to_pcm(samples))
        words = json.loads(self._kaldi.PartialResult()).get("partial", "").split()
        return [word for word in words if word not in _NO_WORDS]

    def finish(self) -> ConfusionNetwork:
        return network_of(json.loads(self._kaldi.FinalResult()), self._temperature)


def network_of(result: dict[str, Any], temperature: float) -> ConfusionNetwork:
    """An alternative's `confidence` is a log score, of which only differences mean anything."""
    alternatives = result.get("alternatives", [])
    timed = [[w for w in a.get("result", []) if w["word"] not in _NO_WORDS] for a in alternatives]
    if not timed or not timed[0]:
        return ConfusionNetwork()
    return network_from_nbest(
        [[word["word"] for word in words] for words in timed],
        softmax([alternative["confidence"] for alternative in alternatives], temperature),
        [(word["start"], word["end"]) for word in timed[0]],
    )


class VoskRecognizer:
    bare_words = True

    def __init__(self, options: VoskOptions, context: Context) -> None:
        self._options, self._store = options, ModelStore(context.cache_dir)
        self._models: dict[str, Any] = {}
        self._lock = threading.Lock()

    def prepare(self, language: str) -> None:
        self._model(language)

    def begin(self, language: str) -> VoskRecognition:
        return VoskRecognition(self._model(language), self._options)

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        recognition = self.begin(speech.language)
        recognition.feed(speech.samples)
        return recognition.finish()

    def _model(self, language: str) -> Any:
        key = self._options.model or language
        if key not in self._models:
            with self._lock:
                if key not in self._models:
                    folder = self._folder(language)
                    self._models[key] = load_model(folder, self._options.lattice_beam)
        return self._models[key]

    def _folder(self, language: str) -> Path:
        name, site = self._options.model or BUILT_IN.get(language), self._options.site
        if not name:
            return fetch_by_language(language, site, self._store)
        path = Path(name).expanduser()
        if path.exists():
            return path
        if path.name != name:
            raise ConfigurationError(f"{name}: no such model folder")
        return fetch_by_name(name, site, self._store)
