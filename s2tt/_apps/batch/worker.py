"""What runs inside a Dask worker."""

import io
import logging
import threading
from dataclasses import dataclass

from s2tt._apps.batch.work import Result, translate_recording, translate_subtitles
from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.version import __version__
from s2tt._config.loading import load_config
from s2tt._config.schema import Config
from s2tt._io.subtitles.cue import Subtitles
from s2tt._modes.tracks import open_recording
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.glossary import Glossary

# Dask shows its own loggers in a worker's log.
log = logging.getLogger("distributed.worker.s2tt")

_JOBS_KEPT = 2
_lock = threading.Lock()
_loaded: list[tuple["JobSpec", Pipeline]] = []


@dataclass(frozen=True)
class JobSpec:
    """What all the inputs of a job share."""

    version: str
    config: Config
    glossary: Glossary


class TaskPayload:
    """Not a dataclass or a tuple, whose parts Dask would search for tasks of its own."""

    def __init__(
        self, spec: JobSpec, name: str, content: bytes | Subtitles, targets: list[str]
    ) -> None:
        self.spec, self.name, self.content, self.targets = spec, name, content, targets


class _Named(io.BytesIO):
    name: str


def run_task(payload: TaskPayload) -> Result:
    pipeline, content = _pipeline_for(payload.spec), payload.content
    if not isinstance(content, bytes):
        return translate_subtitles(pipeline, content, payload.name, payload.targets).gathered()
    file = _Named(content)
    file.name = payload.name
    try:
        recording = open_recording(io.BufferedReader(file), pipeline.config)
    except InputError as error:
        return Result(fault=error)
    return translate_recording(pipeline, recording, payload.targets).gathered()


def _pipeline_for(spec: JobSpec) -> Pipeline:
    if spec.version != __version__:
        raise ConfigurationError(f"a worker has s2tt {__version__}, not {spec.version}")
    with _lock:
        if known := [pipeline for other, pipeline in _loaded if other == spec]:
            return known[0]
        log.info("s2tt loads the models of a new job")
        own = load_config()
        machine = {"threads": own.threads, "cache_dir": own.cache_dir}
        pipeline = Pipeline(spec.config.model_copy(update=machine), spec.glossary)
        _loaded[:] = [(spec, pipeline), *_loaded][:_JOBS_KEPT]
        return pipeline
