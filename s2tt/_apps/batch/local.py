"""Running tasks on this machine."""

import sys
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

from s2tt._apps.batch.inputs import STANDARD_INPUT
from s2tt._apps.batch.work import Result, Results, Task, translate_recording, translate_subtitles
from s2tt._base.errors import InputError
from s2tt._config.schema import Config
from s2tt._io.subtitles.reading import is_subtitles, read_subtitles
from s2tt._modes.tracks import open_recording
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.glossary import Glossary

_SHORT_CLIP_S = 60


class LocalRunner:
    def __init__(self, config: Config, glossary: Glossary) -> None:
        self._config, self._glossary = config, glossary

    def results(self, tasks: Iterable[Task]) -> Results:
        ahead = self._config.utterances_at_once
        pool, started = ThreadPoolExecutor(ahead), deque[tuple[Task, Callable[[], Result]]]()
        try:
            for task in tasks:
                started.append((task, self._start(task, pool)))
                if len(started) > 2 * ahead:
                    first, wait = started.popleft()
                    yield first, wait()
            yield from ((task, wait()) for task, wait in started)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _start(self, task: Task, pool: ThreadPoolExecutor) -> Callable[[], Result]:
        """A short clip cannot keep every core busy, so it starts ahead of its turn."""
        try:
            result = self._open(task)
        except InputError as error:
            result = Result(fault=error)
        if task.size and 0 < (result.duration_s or 0) <= _SHORT_CLIP_S:
            return pool.submit(result.gathered).result
        return lambda: result

    def _open(self, task: Task) -> Result:
        if is_subtitles(task.name):
            subtitles = read_subtitles(Path(task.name))
            return translate_subtitles(self._pipeline, subtitles, task.name, list(task.outputs))
        recording = open_recording(
            sys.stdin.buffer if task.name == STANDARD_INPUT else task.name, self._config
        )
        return translate_recording(self._pipeline, recording, list(task.outputs))

    @cached_property
    def _pipeline(self) -> Pipeline:
        """Loaded late, so that a mistyped file name costs no download."""
        return Pipeline(self._config, self._glossary)
