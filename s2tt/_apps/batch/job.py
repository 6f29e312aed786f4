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

from s2tt._apps.batch.copies import Copies, PendingCopy
from s2tt._apps.batch.inputs import STANDARD_INPUT, Input, expand, unique_output_names
from s2tt._apps.batch.ledger import Ledger
from s2tt._apps.batch.local import LocalRunner
from s2tt._apps.batch.progress import Progress, clock
from s2tt._apps.batch.work import Result, Runner, Task
from s2tt._base.atomic import atomic_write, describe_write_error, remove_stale_temporary_files
from s2tt._base.errors import ConfigurationError, InputError, S2ttError
from s2tt._base.extras import require
from s2tt._config.schema import Config
from s2tt._io.subtitles.embedding import UncopyableError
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
        folder = folder or (Path() if config.output.embed else None)
        if len(targets) > 1 and not folder:
            raise ConfigurationError("several languages need --output-dir, for a file each")
        self._config, self._folder, self._glossary = config, folder, load_glossary(config)
        self._endings = {target: f".{target}.{extension_of(config.format)}" for target in targets}
        self._ledger = Ledger(_make_folder(folder), config, self._glossary) if folder else None
        self._copies = Copies(folder, targets, self._ledger) if folder and self._ledger else None
        self._faults: list[S2ttError] = []
        self._done, self._audio_s = 0, 0.0

    def run(self, arguments: Sequence[str], cluster: str | None, force: bool) -> int:
        """The exit status. Each fault has been logged."""
        pipes = (name for name in arguments if name == STANDARD_INPUT or Path(name).is_fifo())
        if self._config.output.embed and (pipe := next(pipes, None)):
            raise ConfigurationError(f"{pipe}: --embed needs a file, as it reads the video twice")
        began, inputs = time.monotonic(), self._inputs(arguments)
        every = (self._task(g, force, self._copy_path(g, g.name in arguments)) for g in inputs)
        tasks = [task for task in every if task.outputs]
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
        ledger, copies = self._ledger, self._copies
        inputs, faults = expand(arguments, self._is_output)
        for fault in faults:
            self._fail(fault)
        if not (self._folder and ledger and copies):
            if len(inputs) > 1 and self._config.format != "text":
                log.warning("the results follow one another: give --output-dir for a file each")
            return inputs

        def owns(given: Input) -> bool:
            return os.path.realpath(given.name) in map(ledger.made_from, self._paths(given))

        def endings(given: Input) -> list[str]:
            return [*self._endings.values(), *copies.endings(given) * self._config.output.embed]

        inputs = unique_output_names(copies.without_copies(inputs), endings, self._folder, owns)
        for folder in {(self._folder / given.stem).parent for given in inputs}:
            remove_stale_temporary_files(folder)
        return inputs

    def _is_output(self, path: Path) -> bool:
        if not (self._folder and self._ledger and self._copies):
            return False
        is_inside = path.resolve().is_relative_to(self._folder.resolve())
        is_named_so = path.name.endswith(tuple(self._endings.values()))
        is_known = is_named_so or self._ledger.made_from(path) is not None
        return is_inside and (is_known or self._copies.is_copy(path))

    def _paths(self, given: Input) -> list[Path]:
        stem = (self._folder or Path()) / given.stem
        return [Path(f"{stem}{ending}") for ending in self._endings.values()]

    def _copy_path(self, given: Input, is_named: bool) -> Path | None:
        """An input that can have no copy still gets its subtitles."""
        try:
            return self._copies.path(given) if self._copies and self._config.output.embed else None
        except InputError as fault:
            # A folder may well hold sound and subtitles beside its videos.
            if isinstance(fault, UncopyableError) and not is_named:
                log.warning("%s", fault)
            else:
                self._fail(fault)
            return None

    def _task(self, given: Input, force: bool, copy: Path | None) -> Task:
        """With the outputs that are still to be made. A copy needs every language."""
        ledger, paths = self._ledger, dict(zip(self._endings, self._paths(given), strict=True))
        task = Task(given.name, dict(paths) if ledger else dict.fromkeys(paths), copy=copy)
        # A file that cannot be read is reported when its turn comes.
        with suppress(OSError):
            task = replace(task, size=Path(given.name).stat().st_size if given.is_file else 0)
            if ledger and task.size and not force and any(map(ledger.made_from, paths.values())):
                origin = ledger.origin(given.name, list(paths.values()))
                due = {t: p for t, p in paths.items() if not ledger.is_finished(p, origin)}
                task = replace(task, origin=origin)
                if not copy or ledger.is_finished(copy, origin):
                    task = replace(task, outputs=dict(due), copy=None)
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
        config, writers, reached = self._config, dict[str, list[Writer]](), 0.0
        copy = PendingCopy(task.name, task.copy, config) if task.copy else None
        with _reporting(task), ExitStack() as files:
            for target, path in task.outputs.items():
                heading = Heading(
                    title,
                    config.stated_language,
                    target,
                    is_subtitles(task.name),
                    result.audio_track,
                    result.script,
                )
                file = files.enter_context(_opened(path))
                writers[target] = [WRITERS[config.format](file, config.output, heading)]
                writers[target] += [copy.writer(heading)] if copy else []
            every = [writer for own in writers.values() for writer in own]
            try:
                for event in result:
                    with progress.paused():
                        _add(event, writers, task.name)
                    progress.reach(task.size, reached := event.end, result.duration_s)
            except (S2ttError, KeyboardInterrupt):
                # What is already on standard output should at least be a well-formed document.
                _finish([w for w in every if w.segment_count], progress)
                raise
            for target, own in writers.items():
                own[0].models = result.models_for(target)
            _finish(every, progress)
        if not any(writer.segment_count or writer.gaps for writer in every):
            log.warning("%s: no speech found", task.name)
        if copy:
            with _reporting(replace(task, outputs={})):
                copy.write()
        for path in task.paths:
            if self._ledger and task.origin:
                self._ledger.note(path, task.origin)
        self._done, self._audio_s = (
            self._done + 1,
            self._audio_s + max(result.duration_s or 0, reached),
        )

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


def _add(event: Segment | Gap, writers: dict[str, list[Writer]], name: str) -> None:
    if isinstance(event, Segment):
        for writer in writers[event.target_language]:
            writer.add(event)
        return
    log.warning("%s: %s", name, event)
    for target in filter(event.concerns, writers):
        for writer in writers[target]:
            writer.add_gap(event)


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
        paths = " or ".join(map(str, task.paths))
        message = f"{task.name}: {describe_write_error(paths, error)}"
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise _DiskFullError(f"{message}; make room, and a rerun goes on") from error
        raise InputError(message) from error
