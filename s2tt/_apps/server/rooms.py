"""Rooms: one speaker, many viewers, and a history of recent finals for late joiners."""

from collections import defaultdict, deque

from s2tt._apps.server.outbox import Outbox
from s2tt._apps.server.refusal import Refusal
from s2tt._config.schema import ServerSettings
from s2tt._values.events import Dropped, Update


class Room:
    def __init__(self, history: int) -> None:
        self.has_speaker = False
        self.source_language: str | None = None
        self.next_id = 0
        self.wanted: tuple[str, ...] = ()
        """The viewers' languages. Replaced whole, because a stream's thread reads it."""
        self._viewers: dict[str, set[Outbox]] = {}
        self._finals: dict[str, deque[str]] = defaultdict(lambda: deque(maxlen=history))

    @property
    def is_used(self) -> bool:
        return self.has_speaker or bool(self._finals)

    def add_viewer(self, viewer: Outbox, language: str) -> None:
        for text in self._finals.get(language, ()):
            viewer.send(text)
        self._viewers.setdefault(language, set()).add(viewer)
        self.wanted = tuple(self._viewers)

    def remove_viewer(self, viewer: Outbox, language: str) -> None:
        self._viewers[language].discard(viewer)
        if not self._viewers[language]:
            del self._viewers[language]
        self.wanted = tuple(self._viewers)

    def publish(self, event: Update | Dropped, text: str) -> None:
        if isinstance(event, Dropped):
            for language in filter(event.concerns, self._viewers):
                for viewer in self._viewers[language]:
                    viewer.send(text)
            return
        segment = event.segment
        self.source_language = segment.source_language
        if event.is_final:
            self._finals[segment.target_language].append(text)
            self.next_id = segment.id + 1
        for viewer in self._viewers.get(segment.target_language, ()):
            viewer.send(text, is_droppable=not event.is_final)


class Rooms:
    """Viewers may join before the speaker. Such a room does not count towards `max_rooms`."""

    def __init__(self, settings: ServerSettings) -> None:
        self._settings = settings
        self._rooms: dict[str, Room] = {}
        self.viewer_count = 0

    def __len__(self) -> int:
        return sum(room.is_used for room in self._rooms.values())

    def get(self, name: str) -> Room | None:
        return self._rooms.get(name)

    def claim(self, name: str) -> Room:
        room = self._rooms.get(name) or Room(self._settings.history)
        if room.has_speaker:
            raise Refusal("room_taken", "this room already has a speaker")
        if not room.is_used and len(self) >= self._settings.max_rooms:
            self._evict_oldest()
        room.has_speaker = True
        self._rooms.pop(name, None)
        self._rooms[name] = room
        return room

    def release(self, name: str) -> None:
        self._rooms[name].has_speaker = False
        self._remove_if_unused(name)

    def join(self, name: str, viewer: Outbox, language: str) -> None:
        if self.viewer_count >= (limit := self._settings.max_viewers):
            raise Refusal("too_many_viewers", f"this server takes at most {limit} viewers")
        self._rooms.setdefault(name, Room(self._settings.history)).add_viewer(viewer, language)
        self.viewer_count += 1

    def leave(self, name: str, viewer: Outbox, language: str) -> None:
        self._rooms[name].remove_viewer(viewer, language)
        self.viewer_count -= 1
        self._remove_if_unused(name)

    def _remove_if_unused(self, name: str) -> None:
        if not (self._rooms[name].is_used or self._rooms[name].wanted):
            del self._rooms[name]

    def _evict_oldest(self) -> None:
        for name, room in self._rooms.items():
            if not (room.has_speaker or room.wanted):
                del self._rooms[name]
                return
        raise Refusal("too_many_rooms", f"this server has at most {self._settings.max_rooms} rooms")
