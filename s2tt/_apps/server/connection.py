"""One connection: frames in, within the limits, and messages out."""

import asyncio
import json
from typing import Any

from websockets.asyncio.server import ServerConnection

from s2tt._apps.server.address import Address
from s2tt._apps.server.outbox import Outbox
from s2tt._apps.server.pcm import TokenBucket
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.service import Service


class Connection:
    def __init__(self, connection: ServerConnection, service: Service) -> None:
        assert connection.request is not None
        self.request, self.address = connection.request, Address.of(connection.request)
        self.outbox = Outbox(connection)
        self.bucket = TokenBucket(service.settings.max_speed, service.settings.burst_s)
        self._connection, self._service = connection, service

    async def receive(
        self, *stops: asyncio.Future[Any], may_idle: bool = False
    ) -> str | bytes | None:
        """The next frame, or None as soon as one of `stops` is done."""
        settings, frame = self._service.settings, asyncio.ensure_future(self._connection.recv())
        awaited: list[asyncio.Future[Any]] = [frame, self.outbox.refusal, *stops]
        try:
            await asyncio.wait(
                awaited,
                timeout=None if may_idle else settings.idle_s,
                return_when=asyncio.FIRST_COMPLETED,
            )
        finally:
            frame.cancel()
        data = frame.result() if frame.done() else None
        if self.outbox.refusal.done():
            raise self.outbox.refusal.result()
        if any(stop.done() for stop in stops):
            return None
        if data is None:
            raise Refusal("idle", f"nothing was sent for {settings.idle_s:g} s")
        if len(data) > settings.max_frame_bytes:
            raise Refusal("frame_too_large", f"a frame is at most {settings.max_frame_bytes} bytes")
        return data


def parse_object(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Refusal("bad_json", "a text frame must be valid JSON") from error
    if not isinstance(content, dict):
        raise Refusal("bad_json", "a text frame must be a JSON object")
    return content
