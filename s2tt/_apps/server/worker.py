"""A process of the lowest priority, for work that must yield to live rooms.

Threads would not do: the engines cannot be interrupted, and they share one interpreter lock.
"""

import asyncio
import ctypes
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import AsyncGenerator, Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from s2tt._base.errors import S2ttError, describe_error
from s2tt._base.memory import release_free_memory, use_one_malloc_arena
from s2tt._config.schema import Config

_ITEM, _DONE, _FAILED, _LOG = range(4)
_WINDOWS_IDLE_PRIORITY = 0x40
_configs: list[Config] = []


def worker_config() -> Config:
    """The server's settings, for a job that runs in a worker."""
    return _configs[0]


class Worker:
    """Starts on first use, and runs one job at a time. A job that is abandoned is killed."""

    def __init__(self, config: Config) -> None:
        self._config, self._lock, self._thread = config, asyncio.Lock(), ThreadPoolExecutor(1)
        self._process: Any = None
        self._pipe: Any = None

    async def run(
        self, job: Callable[..., Iterable[Any]], *arguments: Any
    ) -> AsyncGenerator[Any, None]:
        async with self._lock:
            kind = _ITEM
            try:
                await self._call(self._send, (job, arguments))
                while kind != _DONE:
                    kind, content = await self._call(self._pipe.recv)
                    if kind == _FAILED:
                        raise content
                    if kind == _LOG:
                        logging.getLogger(__name__).log(content[0], "%s", content[1])
                    elif kind == _ITEM:
                        yield content
            except (EOFError, OSError) as error:
                raise S2ttError("the worker process died; memory may have run out") from error
            finally:
                if kind not in (_DONE, _FAILED):
                    self.stop()

    def stop(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None

    async def _call(self, work: Callable[..., Any], *arguments: Any) -> Any:
        return await asyncio.wrap_future(self._thread.submit(work, *arguments))

    def _send(self, order: object) -> None:
        if not (self._process and self._process.is_alive()):
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            self._process = process
            theirs.close()
            _lower_priority(process)
            self._pipe.send(self._config)
        self._pipe.send(order)


def _lower_priority(process: Any) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            handle = ctypes.c_void_p(process.sentinel)
            ctypes.windll.kernel32.SetPriorityClass(handle, _WINDOWS_IDLE_PRIORITY)
        else:
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
        if sys.platform == "linux":
            os.sched_setscheduler(process.pid, os.SCHED_IDLE, os.sched_param(0))


def _serve(pipe: Any) -> None:
    use_one_malloc_arena()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    lock = threading.Lock()

    def send(kind: int, content: object = None) -> None:
        with lock:
            pipe.send((kind, content))

    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(_LOG, (record.levelno, record.getMessage()))

    for package in ("s2tt", "s2tt_plugins"):
        logging.getLogger(package).addHandler(Relay())
        logging.getLogger(package).setLevel(logging.INFO)
    with suppress(EOFError, OSError):
        _configs.append(pipe.recv())
        while True:
            job, arguments = pipe.recv()
            try:
                for item in job(*arguments):
                    send(_ITEM, item)
                send(_DONE)
            except Exception as error:
                send(_FAILED, _plain(error))
            release_free_memory()


def _plain(error: Exception) -> S2ttError:
    """As its public kind, because a subclass with more arguments cannot cross the pipe."""
    kinds = (kind for kind in type(error).__mro__ if kind.__module__ == S2ttError.__module__)
    plain: S2ttError = next(kinds, S2ttError)(describe_error(error))
    return plain


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
