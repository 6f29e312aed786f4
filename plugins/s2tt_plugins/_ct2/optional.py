"""A model that s2tt can do without, if it cannot be downloaded."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from s2tt.toolkit import ModelStore, ModelUnavailableError, Refusals

log = logging.getLogger(__name__)

_Model = TypeVar("_Model")


class OptionalModel(Generic[_Model]):
    """`loss` says what the user goes without. A refusal is told once, and remembered."""

    def __init__(self, name: str, load: Callable[[], _Model], cache_dir: Path, loss: str) -> None:
        self._name, self._load, self._loss = name, load, loss
        self._store, self._refusals = ModelStore(cache_dir), Refusals(cache_dir)
        self._lock, self._is_tried = threading.Lock(), False
        self._model: _Model | None = None

    def get(self, may_download: bool = True) -> _Model | None:
        with self._lock:
            if not self._is_tried and (may_download or self._store.get(self._name)):
                self._model, self._is_tried = self._try(), True
            return self._model

    def _try(self) -> _Model | None:
        if not self._store.get(self._name) and self._refusals.cause(self._name):
            return None
        try:
            return self._load()
        except ModelUnavailableError as error:
            self._refusals.note(self._name, error)
            log.info("Cannot get %s (%s), so %s", self._name, error.cause, self._loss)
            return None
