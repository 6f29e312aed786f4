"""What all connections share."""

import asyncio
from typing import TYPE_CHECKING

from s2tt._apps.server.access import Access
from s2tt._apps.server.connection import Connection
from s2tt._apps.server.languages import Languages
from s2tt._apps.server.metrics import Metrics
from s2tt._apps.server.rooms.directory import Rooms
from s2tt._apps.server.rooms.history import History
from s2tt._apps.server.rooms.room import Room
from s2tt._apps.server.rooms.transcript import Transcripts
from s2tt._apps.server.stores.entries import Store
from s2tt._apps.server.stores.journal import Journal
from s2tt._apps.server.worker import Worker
from s2tt._modes.live.stream import Workload
from s2tt._pipeline.pipeline import Pipeline
from s2tt.interfaces import LanguageDetector

if TYPE_CHECKING:
    from s2tt._apps.server.session import Session


class Service:
    def __init__(
        self, pipeline: Pipeline, access: Access, languages: Languages, store: Store
    ) -> None:
        self.pipeline, self.access, self.languages = pipeline, access, languages
        self.settings = pipeline.config.server
        self.workload = Workload(pipeline.config.cores)
        self.journal = Journal(store)
        self.rooms = Rooms(self.settings, self.journal)
        self.text_worker, self.upload_worker = Worker(pipeline.config), Worker(pipeline.config)
        self.history = History(languages, self.text_worker)
        self.transcripts = Transcripts(self.journal, self.history, self.text_worker)
        self.sessions: set[Session] = set()
        self.roomless: dict[str, Room] = {}
        """By their secrets' hashes, the latest streams without a room, so that they can resume."""
        self.viewers: dict[Connection, tuple[Room, str]] = {}
        self.connections: set[Connection] = set()
        self.uploads, self.can_detect = 0, isinstance(pipeline.recognizer, LanguageDetector)
        self.stopping: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.metrics = metrics = Metrics()
        metrics.streams.set_function(lambda: sum(bool(s.link) for s in self.sessions))
        metrics.viewers.set_function(lambda: len(self.viewers))
        metrics.rooms.set_function(lambda: len(self.rooms))
        metrics.lag.set_function(lambda: max((s.lag_s for s in self.sessions), default=0))
        metrics.uploads.set_function(lambda: self.uploads)
        metrics.store_failing.set_function(lambda: self.journal.is_failing)
