"""Translates a recording as a stream, so only a few utterances are in memory at a time."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import count

from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.memory import release_free_memory
from s2tt._base.text.languages import AUTO, language_name
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.recognition.language_vote import LanguageVote
from s2tt._pipeline.vad.endpointer import Endpointer, Utterance
from s2tt._values.gap import Gap
from s2tt._values.samples import Samples
from s2tt._values.segment import Segment
from s2tt.interfaces import Request


class _Speech:
    """The utterances that each block completes.

    Ends quietly at a fault in the audio, so that all that came before it is translated.
    """

    def __init__(self, blocks: Iterable[Samples], endpointer: Endpointer) -> None:
        self._blocks, self._endpointer = blocks, endpointer
        self.fault: InputError | None = None
        self.has_ended = False

    def __iter__(self) -> Iterator[list[Utterance]]:
        try:
            for block in self._blocks:
                yield self._endpointer.push(block)
        except InputError as error:
            self.fault = error
        self.has_ended = True
        yield self._endpointer.flush()


def translate_stream(
    pipeline: Pipeline,
    blocks: Iterable[Samples],
    name: str,
    targets: Sequence[str] = (),
    damage: Sequence[Gap] = (),
) -> Iterator[Segment | Gap]:
    """Each segment is recognised once, and yielded once for each of the `targets`."""
    targets = targets or [pipeline.config.target_language]
    speech = _Speech(blocks, Endpointer(pipeline.config.speech))
    workers = pipeline.config.utterances_at_once
    pool, ids = ThreadPoolExecutor(workers), count()
    running: deque[Future[list[Segment]]] = deque()
    try:
        for language, utterances in _with_language(pipeline, speech, name, targets):
            running += (pool.submit(_translate, pipeline, u, language, targets) for u in utterances)
            while running and (running[0].done() or len(running) > 2 * workers or speech.has_ended):
                for segment in running.popleft().result():
                    yield replace(segment, id=next(ids) // len(targets))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    yield from damage
    if speech.fault:
        raise speech.fault


def _translate(
    pipeline: Pipeline, utterance: Utterance, source: str, targets: Sequence[str]
) -> list[Segment]:
    release_free_memory()
    return [
        pipeline.translate(
            Request(network=network, source_language=source, target_language=target), 0
        )
        for network in pipeline.recognize_segments(utterance, source)
        for target in targets
    ]


def _with_language(
    pipeline: Pipeline, speech: _Speech, name: str, targets: Sequence[str]
) -> Iterator[tuple[str, list[Utterance]]]:
    """Holds utterances back until their language is known."""
    language, vote, held = pipeline.config.source_language, LanguageVote(pipeline), []
    for utterances in speech:
        held += utterances
        if language == AUTO and held:
            for utterance in utterances:
                vote.add(utterance)
            if vote.is_settled or speech.has_ended:
                language = vote.leader
                _prepare_detected(pipeline, language, name, targets)
        if language != AUTO:
            yield language, held
            held = []


def _prepare_detected(pipeline: Pipeline, language: str, name: str, targets: Sequence[str]) -> None:
    try:
        for target in targets:
            pipeline.prepare(language, target)
    except ConfigurationError as error:
        detected = f"heard {language_name(language)} (if not, give --from)"
        raise ConfigurationError(f"{name}: {detected}, but {error}") from error
