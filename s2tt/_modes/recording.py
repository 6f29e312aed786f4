"""Translates a recording as a stream, so only a few utterances are in memory at a time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import TypeVar

from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.memory import release_free_memory
from s2tt._base.text.languages import AUTO, language_name
from s2tt._base.threads import map_at_once
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.recognition.coverage import Recognized
from s2tt._pipeline.recognition.history import History
from s2tt._pipeline.recognition.language_id import split_by_language
from s2tt._pipeline.recognition.language_tracker import LanguageTracker
from s2tt._pipeline.vad.endpointer import Endpointer, Utterance
from s2tt._values.gap import Gap, unserved_gap
from s2tt._values.samples import Samples
from s2tt._values.segment import Segment

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
Event = Segment | Gap
# An utterance waits for the one before it, which is its prompt. Short chains can run side by side.
_CHAIN = 4


class _Speech:
    """The utterances that each block completes.

    Ends quietly at a fault in the audio, so that all that came before it is translated.
    """

    def __init__(self, blocks: Iterable[Samples], endpointer: Endpointer) -> None:
        self._blocks, self._endpointer = blocks, endpointer
        self.fault: InputError | None = None

    def __iter__(self) -> Iterator[list[Utterance]]:
        try:
            for block in self._blocks:
                yield self._endpointer.push(block)
        except InputError as error:
            self.fault = error
        yield self._endpointer.flush()


def translate_stream(
    pipeline: Pipeline,
    blocks: Iterable[Samples],
    name: str,
    targets: Sequence[str] = (),
    damage: Sequence[Gap] = (),
) -> Iterator[Event]:
    """Each segment is recognised once, and yielded once for each of the `targets`.

    The target `auto` gives captions. `damage` may grow while `blocks` is read. Its gaps are
    yielded in their place.
    """
    targets = targets or [pipeline.config.target_language]
    speech = _Speech(blocks, Endpointer(pipeline.config.speech))
    ahead = pipeline.config.utterances_at_once
    pool = ThreadPoolExecutor(ahead)
    try:
        labelled = _with_languages(pipeline, speech, pool)
        done = _map_ahead(
            pool, partial(_translate, pipeline, targets), _chained(labelled), 2 * ahead
        )
        groups = (group for batch in done for groups in batch for group in groups)
        yield from _with_damage(_numbered(groups, pipeline, name), damage)
    finally:
        # Work starts in order, so none that is running waits for one that is cancelled.
        pool.shutdown(wait=False, cancel_futures=True)
    if speech.fault:
        raise speech.fault


def _map_ahead(
    pool: ThreadPoolExecutor,
    work: Callable[[_Item], _Result],
    batches: Iterable[list[_Item]],
    most: int,
) -> Iterator[list[_Result]]:
    """The results in order, as far as they are ready after each batch. It waits past `most`."""
    running: deque[Future[_Result]] = deque()
    for batch in batches:
        running += (pool.submit(work, item) for item in batch)
        ready = []
        while running and (running[0].done() or len(running) > most):
            ready.append(running.popleft().result())
        yield ready
    yield from ([future.result()] for future in running)


def _with_languages(
    pipeline: Pipeline, speech: _Speech, pool: ThreadPoolExecutor
) -> Iterator[list[tuple[Utterance, str]]]:
    if (stated := pipeline.config.source_language) != AUTO:
        yield from ([(utterance, stated) for utterance in batch] for batch in speech)
        return
    tracker, split = LanguageTracker(waits=True), partial(split_by_language, pipeline.detector())
    for batch in _map_ahead(pool, split, speech, pipeline.config.cores):
        yield [pair for parts in batch for part in parts for pair in tracker.push(*part)]
    yield tracker.flush()


@dataclass(frozen=True)
class _Turn:
    """An utterance, with the history that it waits for and the one that it leaves."""

    utterance: Utterance
    language: str
    before: Future[History]
    after: Future[History]


def _chained(batches: Iterable[list[tuple[Utterance, str]]]) -> Iterator[list[_Turn]]:
    empty: Future[History] = Future()
    empty.set_result(History())
    last, numbers = empty, count()
    for batch in batches:
        turns = []
        for utterance, language in batch:
            before = last if next(numbers) % _CHAIN else empty
            turns.append(_Turn(utterance, language, before, last := Future()))
        yield turns


def _recognize(pipeline: Pipeline, turn: _Turn) -> Recognized:
    def previous_text() -> str:
        return turn.before.result().before(turn.utterance.start, turn.language)

    heard = pipeline.recognize(turn.utterance, turn.language, previous_text=previous_text)
    turn.before.add_done_callback(
        lambda before: turn.after.set_result(before.result().after(heard.network, turn.language))
    )
    return heard


@dataclass(frozen=True)
class _Unserved:
    gap: Gap
    source_language: str


_Group = list[Segment] | Gap | _Unserved


def _translate(pipeline: Pipeline, targets: Sequence[str], turn: _Turn) -> list[_Group]:
    """A list holds one segment in each of its languages."""
    release_free_memory()
    utterance, source, heard = turn.utterance, turn.language, None
    targets = [source if target == AUTO else target for target in targets]
    try:
        served = [target for target in targets if not pipeline.refusal(source, target)]
        heard = _recognize(pipeline, turn) if served else None
    finally:
        if heard is None:
            turn.after.set_result(History())
    unserved: list[_Group] = [
        _Unserved(unserved_gap(*utterance.voiced_span(), source, target), source)
        for target in targets
        if target not in served
    ]
    if heard is None:
        return unserved
    rows = pipeline.requests(pipeline.split(heard.network, source), utterance, (source, served))
    done = map_at_once(lambda r: pipeline.translate(r, 0), [r for row in rows for r in row])
    groups: list[list[Segment] | Gap] = [[next(done) for _ in row] for row in rows]
    groups = sorted([*groups, *heard.gaps], key=lambda g: (g if isinstance(g, Gap) else g[0]).start)
    return [*unserved, *groups]


def _numbered(groups: Iterable[_Group], pipeline: Pipeline, name: str) -> Iterator[Event]:
    """Segments get their ids, and a run of unserved utterances becomes one gap.

    A recording of which no part can be served is an error, which says what to do.
    """
    number, unserved = 0, dict[str, list[_Unserved]]()
    for group in groups:
        if isinstance(group, _Unserved):
            run = unserved.setdefault(group.gap.target_language or "", [])
            if run and run[-1].source_language == group.source_language:
                group = replace(group, gap=replace(group.gap, start=run.pop().gap.start))
            run.append(group)
        elif isinstance(group, Gap):
            yield group
        else:
            for segment in group:
                yield from (stretch.gap for stretch in unserved.pop(segment.target_language, ()))
                yield replace(segment, id=number)
            number += 1
    if unserved and not number:
        target, (first, *_) = next(iter(unserved.items()))
        detected = f"heard {language_name(first.source_language)} (if not, give --from)"
        cause = pipeline.refusal(first.source_language, target)
        raise ConfigurationError(f"{name}: {detected}, but {cause}") from cause
    yield from (stretch.gap for run in unserved.values() for stretch in run)


def _with_damage(events: Iterable[Event], damage: Sequence[Gap]) -> Iterator[Event]:
    done = 0
    for event in events:
        while done < len(damage) and damage[done].start <= event.start:
            yield damage[done]
            done += 1
        yield event
    yield from damage[done:]
