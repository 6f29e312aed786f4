"""What all connections share."""

import asyncio
from typing import TYPE_CHECKING

from s2tt._apps.server.access import Access
from s2tt._apps.server.languages import Languages
from s2tt._apps.server.metrics import Metrics
from s2tt._apps.server.rooms import Rooms
from s2tt._modes.live.stream import Workload
from s2tt._pipeline.pipeline import Pipeline

if TYPE_CHECKING:
    from s2tt._apps.server.session import Session


class Service:
    def __init__(self, pipeline: Pipeline, access: Access, languages: Languages) -> None:
        self.pipeline, self.access, self.languages = pipeline, access, languages
        self.settings = pipeline.config.server
        self.workload = Workload(pipeline.config.cores)
        self.rooms = Rooms(self.settings)
        self.sessions: set[Session] = set()
        self.stopping: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.metrics = Metrics()
        self.metrics.streams.set_function(lambda: len(self.sessions))
        self.metrics.viewers.set_function(lambda: self.rooms.viewer_count)
        self.metrics.rooms.set_function(lambda: len(self.rooms))
        self.metrics.lag.set_function(lambda: max((s.lag_s for s in self.sessions), default=0))
