"""Loads the Whisper model that the settings, the store and the machine's speed lead to."""

import logging
import threading
import time
from dataclasses import replace

import numpy as np

from s2tt.interfaces import Context, ModelUse
from s2tt.toolkit import ModelStore, ModelUnavailableError, Refusals, sample_count
from s2tt_plugins._ct2.models import model_folder, reading_model
from s2tt_plugins._ct2.whisper import whisper_spec
from s2tt_plugins.recognizers.whisper import sizes
from s2tt_plugins.recognizers.whisper.engine import WhisperEngine

log = logging.getLogger(__name__)

_TIMED_S, _TRIALS = 10.0, 3


class EngineLoader:
    def __init__(self, setting: str, context: Context) -> None:
        self.name = sizes.model_name(setting)
        self._is_automatic, self._context = setting == sizes.AUTOMATIC, context
        self._store, self._refusals = ModelStore(context.cache_dir), Refusals(context.cache_dir)
        self._loaded: WhisperEngine | None = None
        self._lock = threading.Lock()

    @property
    def engine(self) -> WhisperEngine:
        with self._lock:
            self._loaded = self._loaded or self._load(self.name)
            return self._loaded

    @property
    def use(self) -> ModelUse:
        stored = self._store.get(self.name)
        return replace(
            sizes.model_use(self.name), revision=stored.revision if stored else "", is_stored=True
        )

    def fit_to_machine(self) -> None:
        """Unless the user named a model, take the largest that keeps up with live speech."""
        if not self._is_automatic:
            return
        self._loaded = self._load(sizes.BASE)
        if self.name == sizes.BASE:
            best = sizes.live_model(min(self._time_encoder() for _ in range(_TRIALS)))
            if best != self.name:
                self._loaded = self._load(best)
        log.info(
            "Recognising with %s, to suit this machine's speed; --recognizer-model names another",
            self.name,
        )

    def _time_encoder(self) -> float:
        start = time.perf_counter()
        self.engine.encode(np.zeros(sample_count(_TIMED_S), np.float32), _TIMED_S)
        return time.perf_counter() - start

    def _load(self, name: str) -> WhisperEngine:
        """An automatic choice that cannot be downloaded gives way to a stored model."""
        others = (sizes.BASE, sizes.SMALL, sizes.TINY) if self._is_automatic else ()
        spare = next((other for other in others if self._store.get(other)), None)
        if spare and not self._store.get(name) and self._refusals.cause(name):
            name = spare
        try:
            folder = model_folder(name, {"whisper": whisper_spec}, self._store)
        except ModelUnavailableError as error:
            if not spare:
                raise
            self._refusals.note(name, error)
            log.info("Cannot get %s (%s), so %s serves", name, error.cause, spare)
            return self._load(spare)
        self.name = name
        with reading_model(name):
            return WhisperEngine(folder, self._context)
