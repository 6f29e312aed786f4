"""The work of `s2tt translate`. An input that fails does not stop the others."""

import errno
import logging
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from s2tt._apps.batch.inputs import STANDARD_INPUT, Input, expand, unique_output_names
from s2tt._apps.batch.ledger import Ledger
from s2tt._apps.batch.local import LocalRunner
from s2tt._apps.batch.progress import Progress, clock
from s2tt._apps.batch.work import Result, Runner, Task
from s2tt._base.atomic import atomic_write, describe_write_error, remove_stale_temporary_files
from s2tt._base.errors import ConfigurationError, InputError, S2ttError
from s2tt._base.extras import require
from s2tt._config.schema import Config
from s2tt._io.subtitles.formats import WRITERS, extension_of
from s2tt._io.subtitles.reading import is_subtitles
from s2tt._io.subtitles.writer import Heading, Writer
from s2tt._pipeline.loader import load_glossary
from s2tt._values.gap import Gap
from s2tt._values.segment import Segment

log = logging.getLogger(__name__)


class _DiskFullError(InputError):
    """Stops the whole job, because no later output would fit either."""


class Job:
    def __init__(self, config: Config, targets: Sequence[str], folder: Path | None) -> None:
        if len(targets) > 1 and not folder:
            raise ConfigurationError("several languages need --output-dir, for a file each")
        self._config, self._folder, self._glossary = config, folder, load_glossary(config)
        self._endings = {target: f".{target}.{extension_of(config.format)}" for target in targets}
        self._ledger = Ledger(_make_folder(folder), config, self._glossary) if folder else None
        self._faults: list[S2ttError] = []
        self._done, self._audio_s = 0, 0.0

    def run(self, arguments: Sequence[str], cluster: str | None, force: bool) -> int:
        """The exit status. Each fault has been logged."""
        began, inputs = time.monotonic(), self._inputs(arguments)
        tasks = [task for given in inputs if (task := self._task(given, force)).outputs]
        try:
            if tasks:
                self._run_tasks(tasks, self._runner(cluster))
        except _DiskFullError as error:
            self._fail(error)
        if self._folder and (len(inputs) > 1 or len(tasks) < len(inputs)):
            self._summarise(len(inputs) - len(tasks), time.monotonic() - began)
        wrongly_set = sum(isinstance(fault, ConfigurationError) for fault in self._faults)
        return 2 if 0 < wrongly_set == len(inputs) else int(bool(self._faults))

    def _inputs(self, arguments: Sequence[str]) -> list[Input]:
        ledger = self._ledger
        inputs, faults = expand(arguments, self._is_output)
        for fault in faults:
            self._fail(fault)
        if not (self._folder and ledger):
            if len(inputs) > 1 and self._config.format != "text":
                log.warning("the results follow one another: give --output-dir for a file each")
            return inputs

        def owns(given: Input) -> bool:
            return os.path.realpath(given.name) in map(ledger.made_from, self._paths(given))

        inputs = unique_output_names(inputs, list(self._endings.values()), self._folder, owns)
        for folder in {(self._folder / given.stem).parent for given in inputs}:
            remove_stale_temporary_files(folder)
        return inputs

    def _is_output(self, path: Path) -> bool:
        if not (self._folder and self._ledger):
            return False
        is_inside = path.resolve().is_relative_to(self._folder.resolve())
        is_named_so = path.name.endswith(tuple(self._endings.values()))
        return is_inside and (is_named_so or self._ledger.made_from(path) is not None)

    def _paths(self, given: Input) -> list[Path]:
        stem = (self._folder or Path()) / given.stem
        return [Path(f"{stem}{ending}") for ending in self._endings.values()]

    def _task(self, given: Input, force: bool) -> Task:
        """With the outputs that are still to be made."""
        ledger, paths = self._ledger, dict(zip(self._endings, self._paths(given), strict=True))
        task = Task(given.name, dict(paths) if ledger else dict.fromkeys(paths))
        # A file that cannot be read is reported when its turn comes.
        with suppress(OSError):
            task = replace(task, size=Path(given.name).stat().st_size if given.is_file else 0)
            if ledger and task.size and not force and any(map(ledger.made_from, paths.values())):
                origin = ledger.origin(given.name, list(paths.values()))
                due = {t: p for t, p in paths.items() if not ledger.is_finished(p, origin)}
                task = replace(task, outputs=dict(due), origin=origin)
        return task

    def _with_origin(self, task: Task) -> Task:
        """Hash the input just before its turn, so that a new archive is not all read up front."""
        with suppress(OSError):
            if self._ledger and task.size and not task.origin:
                return replace(task, origin=self._ledger.origin(task.name, []))
        return task

    def _runner(self, cluster: str | None) -> Runner:
        if cluster is None:
            return LocalRunner(self._config, self._glossary)
        require("cluster", "distributed", "--cluster")
        from s2tt._apps.batch.cluster import ClusterRunner

        return ClusterRunner(cluster, self._config, self._glossary, in_order=not self._folder)

    def _run_tasks(self, tasks: list[Task], runner: Runner) -> None:
        results = runner.results(map(self._with_origin, tasks))
        with closing(results), Progress([t.size for t in tasks], bool(self._folder)) as progress:
            for task, result in results:
                try:
                    self._write(task, result, progress)
                except _DiskFullError:
                    raise
                except S2ttError as fault:
                    self._fail(fault)
                progress.finish(task.size)

    def _write(self, task: Task, result: Result, progress: Progress) -> None:
        title = "stdin" if task.name == STANDARD_INPUT else Path(task.name).name
        config, writers, reached = self._config, dict[str, Writer](), 0.0
        with _reporting(task), ExitStack() as files:
            for target, path in task.outputs.items():
                heading = Heading(
                    title,
                    config.stated_language,
                    target,
                    is_subtitles(task.name),
                    result.audio_track,
                )
                file = files.enter_context(_opened(path))
                writers[target] = WRITERS[config.format](file, config.output, heading)
            try:
                for event in result:
                    with progress.paused():
                        _add(event, writers, task.name)
                    progress.reach(task.size, reached := event.end, result.duration_s)
            except (S2ttError, KeyboardInterrupt):
                # What is already on standard output should at least be a well-formed document.
                _finish([w for w in writers.values() if w.segment_count], progress)
                raise
            _finish(list(writers.values()), progress)
        if not any(writer.segment_count or writer.gaps for writer in writers.values()):
            log.warning("%s: no speech found", task.name)
        for path in filter(None, task.outputs.values()):
            if self._ledger and task.origin:
                self._ledger.note(path, task.origin)
        self._done, self._audio_s = self._done + 1, self._audio_s + (result.duration_s or reached)

    def _fail(self, fault: S2ttError) -> None:
        log.error("%s", fault)
        self._faults.append(fault)

    def _summarise(self, skipped: int, seconds: float) -> None:
        pace = f" ({clock(self._audio_s)} of audio in {clock(seconds)})" if self._done else ""
        counts = self._done, pace, skipped, len(self._faults)
        log.info("%d translated%s, %d skipped as unchanged, %d failed", *counts)


def _make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = NotADirectoryError("it is a file") if folder.is_file() else error
        raise ConfigurationError(describe_write_error(f"into {folder}", cause)) from error
    return folder


def _add(event: Segment | Gap, writers: dict[str, Writer], name: str) -> None:
    if isinstance(event, Segment):
        writers[event.target_language].add(event)
        return
    log.warning("%s: %s", name, event)
    for target in filter(event.concerns, writers):
        writers[target].add_gap(event)


def _finish(writers: list[Writer], progress: Progress) -> None:
    with progress.paused():
        for writer in writers:
            writer.finish()


@contextmanager
def _opened(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path) as file:
        yield file


@contextmanager
def _reporting(task: Task) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not all(task.outputs.values()):
            raise
        paths = " or ".join(map(str, task.outputs.values()))
        message = f"{task.name}: {describe_write_error(paths, error)}"
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise _DiskFullError(f"{message}; make room, and a rerun goes on") from error
        raise InputError(message) from error
