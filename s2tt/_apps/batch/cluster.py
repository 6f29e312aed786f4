"""Running tasks on Dask's workers. Inputs travel to them, and segments travel back."""

import logging
import sys
import warnings
from collections.abc import Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker, wait

from s2tt._apps.batch.inputs import STANDARD_INPUT
from s2tt._apps.batch.work import Result, Results, Task
from s2tt._apps.batch.worker import JobSpec, TaskPayload, run_task
from s2tt._base.errors import ConfigurationError, InputError, S2ttError, describe_error
from s2tt._base.version import __version__
from s2tt._config.schema import Config, ServerSettings
from s2tt._io.subtitles.reading import is_subtitles, read_subtitles
from s2tt._values.glossary import Glossary

log = logging.getLogger(__name__)

LARGEST_INPUT = 2 * 10**9
"""Also the limit on bytes in flight, as the scheduler holds each input until it is done."""

_TIMEOUT_S = 10
_TASKS_A_THREAD = 3


class ClusterRunner:
    def __init__(self, address: str, config: Config, glossary: Glossary, in_order: bool) -> None:
        self._address, self._in_order = address, in_order
        # The server's settings are left out, because workers do not need its token.
        shared = config.model_copy(update={"server": ServerSettings()})
        self._spec = JobSpec(__version__, shared, glossary)

    def results(self, tasks: Iterable[Task]) -> Results:
        running: dict[Any, Task] = {}
        with self._connected() as client:
            for task in tasks:
                while running and self._is_full(client, [*running.values(), task]):
                    yield self._next_done(client, running)
                try:
                    running[self._submit(client, task)] = task
                except InputError as error:
                    yield task, Result(fault=error)
            while running:
                yield self._next_done(client, running)

    def _connected(self) -> Any:
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client = Client(self._address, timeout=_TIMEOUT_S)
        except (OSError, ValueError, TypeError) as error:
            raise ConfigurationError(
                f"no Dask scheduler answers at {self._address}: {describe_error(error)}"
            ) from error
        return client

    def _is_full(self, client: Any, tasks: list[Task]) -> bool:
        threads = 1
        with suppress(OSError):
            threads = sum(client.nthreads().values()) or 1
        return len(tasks) > _TASKS_A_THREAD * threads or sum(t.size for t in tasks) > LARGEST_INPUT

    def _submit(self, client: Any, task: Task) -> Any:
        """The input is embedded in the task, so that it is not lost if its worker dies."""
        content = read_subtitles(Path(task.name)) if is_subtitles(task.name) else _bytes_of(task)
        payload = TaskPayload(self._spec, task.name, content, list(task.outputs))
        return client.submit(run_task, payload, pure=False)

    def _next_done(self, client: Any, running: dict[Any, Task]) -> tuple[Task, Result]:
        awaited, has_warned = list(running)[: 1 if self._in_order else None], False
        try:
            while not any(future.done() for future in awaited):
                try:
                    wait(awaited, _TIMEOUT_S, return_when="FIRST_COMPLETED")
                except TimeoutError:
                    if not has_warned and (has_warned := not client.nthreads()):
                        log.warning("waiting for a worker: run `dask worker %s`", self._address)
            future = next(future for future in awaited if future.done())
            task = running.pop(future)
            result: Result = future.result()
        except KilledWorker:
            result = Result(fault=InputError(f"{task.name}: each worker that took it died"))
        except S2ttError:
            raise
        except (OSError, CancelledError) as error:
            raise InputError(f"lost the scheduler at {self._address}; a rerun goes on") from error
        except Exception as error:
            cause = f"{describe_error(error)}; each needs s2tt {__version__}"
            raise ConfigurationError(f"a worker failed: {cause}") from error
        return task, result


def _bytes_of(task: Task) -> bytes:
    too_large = InputError(f"{task.name}: larger than a cluster's limit of 2 GB")
    if task.size > LARGEST_INPUT:
        raise too_large
    try:
        with (
            sys.stdin.buffer if task.name == STANDARD_INPUT else Path(task.name).open("rb") as file
        ):
            content = file.read(task.size + 1 if task.size else LARGEST_INPUT + 1)
    except OSError as error:
        raise InputError(f"{task.name}: {describe_error(error).lower()}") from error
    if len(content) > LARGEST_INPUT:
        raise too_large
    return content
