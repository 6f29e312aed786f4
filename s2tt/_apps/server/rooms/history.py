"""Translates stored finals into a language that they lack, in time that live speech leaves."""

import asyncio
import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from s2tt._apps.server.languages import Languages
from s2tt._apps.server.rooms.room import SEGMENTS_KEPT, Room
from s2tt._apps.server.stores.entries import FINAL, GAP, Entry, TalkState
from s2tt._apps.server.worker import Worker, worker_config
from s2tt._base.errors import ConfigurationError, S2ttError
from s2tt._base.threads import map_at_once
from s2tt._io import wire
from s2tt._modes.live.clauses import as_clause, with_capital
from s2tt._pipeline.masking import Masks
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._pipeline.translation.routes import PIVOT
from s2tt._values.events import Dropped, Update
from s2tt._values.gap import unserved_gap
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import Segment, network_of
from s2tt.interfaces import Request

log = logging.getLogger(__name__)

Versions = Mapping[str, Entry]
"""One segment's finals, by language."""

BATCH = 6


class History:
    def __init__(self, languages: Languages, worker: Worker) -> None:
        self._languages, self._worker = languages, worker
        self._filling: dict[Room, asyncio.Task[None]] = {}
        self._given_up: dict[tuple[str, str], set[int]] = {}

    def fill(self, room: Room) -> None:
        """Start on what the room's viewers lack, unless that is under way."""
        if room not in self._filling and any(self._lacking(room, code) for code in room.viewers):
            task = self._filling[room] = asyncio.create_task(self._fill(room))
            task.add_done_callback(lambda _: self._filling.pop(room))

    async def translate(
        self, segments: Sequence[Versions], language: str, state: TalkState
    ) -> list[Entry]:
        """A final for each segment, or a gap where there is no way to make one."""
        pairs = {(_source_of(versions), language) for versions in segments}
        served = {pair[0] for pair in pairs if await self._languages.can_load(*pair)}
        work = self._worker.run(_translate_stored, segments, language, state, served)
        return [entry async for entry in work]

    def _lacking(self, room: Room, language: str) -> list[int]:
        """The segment in progress is left to its stream."""
        stop = room.state.next_id if room.state and room.speaker_presence else room.next_id
        skipped = self._given_up.get((room.name, language), ())
        oldest = min((viewer.first_id for viewer in room.viewers.get(language, ())), default=stop)
        return [
            number
            for number in range(max(oldest, stop - SEGMENTS_KEPT), stop)
            if language not in room.finals.get(number, (language,)) and number not in skipped
        ]

    async def _fill(self, room: Room) -> None:
        while room.state and (ready := [c for c in room.viewers if self._is_ready(room, c)]):
            for language in ready:
                numbers = self._lacking(room, language)[:BATCH]
                try:
                    segments = [dict(room.finals[number]) for number in numbers]
                    entries = await self.translate(segments, language, room.state)
                except S2ttError as error:
                    log.error("cannot translate a room's history: %s", error)
                    entries = [_gap(segment_of(own), own, language) for own in segments]
                failed = {entry.number for entry in entries if entry.kind == GAP}
                if failed:
                    self._given_up.setdefault((room.name, language), set()).update(failed)
                for entry in entries:
                    room.publish(entry) if entry.kind == FINAL else room.send(
                        entry.text, [language]
                    )
                await room.flush()

    def _is_ready(self, room: Room, language: str) -> bool:
        """A language whose model is still loading holds up no other."""
        numbers = self._lacking(room, language)
        return bool(numbers) and not self._languages.is_loading(
            _source_of(room.finals[numbers[0]]), language
        )


def segment_of(versions: Versions, language: str = "") -> Segment:
    entry = versions.get(language) or next(iter(versions.values()))
    update = wire.decode(json.loads(entry.text))
    assert isinstance(update, Update)
    return update.segment


def _source_of(versions: Versions) -> str:
    return str(json.loads(next(iter(versions.values())).text)["source_language"])


def _gap(segment: Segment, versions: Versions, language: str) -> Entry:
    gap = unserved_gap(segment.start, segment.end, segment.source_language, language)
    text = wire.encode(Dropped.from_gap(gap))
    return replace(next(iter(versions.values())), kind=GAP, text=text, language=language)


@cache
def _pipeline() -> TextPipeline:
    return TextPipeline(worker_config())


def _translate_stored(
    segments: Sequence[Versions], language: str, state: TalkState, served: set[str]
) -> Iterator[Entry]:
    """Runs in the worker."""
    glossary = _pipeline().glossary.with_lines(state.terms, state.source, state.targets[0])
    pipeline, masks = _pipeline().with_glossary(glossary), Masks(state.masks)

    def translate(versions: Versions) -> Entry:
        segment = segment_of(versions, PIVOT)
        done = _translated(pipeline, segment, language) if _source_of(versions) in served else None
        if done is None:
            return _gap(segment, versions, language)
        text = wire.encode(Update(masks.in_translation(done), True, len(done.translation.words)))
        return replace(next(iter(versions.values())), text=text, language=language)

    return map_at_once(translate, segments)


def _translated(pipeline: TextPipeline, segment: Segment, language: str) -> Segment | None:
    """No audio is kept, so a language with no text model is translated from its English."""
    said, source = network_of(segment.source), segment.source_language
    network, origins = with_capital(said), None
    try:
        pipeline.prepare(source, language)
    except ConfigurationError:
        english = segment.translation.words
        if segment.target_language != PIVOT or not english:
            return None
        network, source = ConfusionNetwork.from_words(word.word for word in english), PIVOT
        origins = english
    request = Request(network=network, source_language=source, target_language=language)
    translation = pipeline.translate(request)
    if origins:
        through = [(word, origins[word.origin or 0]) for word in translation.words]
        words = (replace(w, score=min(w.score, e.score), origin=e.origin) for w, e in through)
        translation = replace(translation, words=tuple(words))
    done = replace(segment, translation=translation, target_language=language)
    return as_clause(done, said, is_final=True)
