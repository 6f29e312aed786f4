"""What runs inside a Dask worker."""

import io
import logging
import threading
from dataclasses import dataclass

import s2tt
from s2tt._audio.recording import Recording
from s2tt._batch.work import Result, heard
from s2tt._config.loading import load_config
from s2tt._config.schema import Config
from s2tt._errors import ConfigurationError, InputError
from s2tt._glossary.terms import Glossary
from s2tt._pipeline.cues import translate_cues
from s2tt._pipeline.stages import Stages
from s2tt._subtitles.reading import Cue

# Dask shows its own loggers in a worker's log.
log = logging.getLogger("distributed.worker.s2tt")

_JOBS_KEPT = 2
_lock = threading.Lock()
_loaded: list[tuple["Order", Stages]] = []


@dataclass(frozen=True)
class Order:
    """What all the inputs of a job share."""

    version: str
    config: Config
    glossary: Glossary


class Parcel:
    """Not a dataclass or a tuple, whose parts Dask would search for tasks of its own."""

    def __init__(
        self, order: Order, name: str, content: bytes | list[Cue], targets: list[str]
    ) -> None:
        self.order, self.name, self.content, self.targets = order, name, content, targets


class _Named(io.BytesIO):
    name: str


def fulfil(parcel: Parcel) -> Result:
    stages, content = _stages_for(parcel.order), parcel.content
    if not isinstance(content, bytes):
        return Result(translate_cues(stages, content, parcel.name, parcel.targets)).gathered()
    file = _Named(content)
    file.name = parcel.name
    try:
        recording = Recording(io.BufferedReader(file))
    except InputError as error:
        return Result(fault=error)
    return heard(stages, recording, parcel.targets).gathered()


def _stages_for(order: Order) -> Stages:
    if order.version != s2tt.__version__:
        raise ConfigurationError(f"a worker has s2tt {s2tt.__version__}, not {order.version}")
    with _lock:
        if known := [stages for other, stages in _loaded if other == order]:
            return known[0]
        log.info("s2tt loads the models of a new job")
        own = load_config()
        machine = {"threads": own.threads, "cache_dir": own.cache_dir}
        stages = Stages(order.config.model_copy(update=machine), order.glossary)
        _loaded[:] = [(order, stages), *_loaded][:_JOBS_KEPT]
        return stages
