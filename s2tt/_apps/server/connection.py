"""One websocket: frames in, within the limits, messages out, and whether the other end answers."""

import asyncio
import json
import time
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

from s2tt._apps.server.address import Address
from s2tt._apps.server.outbox import Outbox
from s2tt._apps.server.pcm import TokenBucket
from s2tt._apps.server.refusal import Refusal
from s2tt._config.schema import ServerSettings

_CLOSE_TIMEOUT_S = 10
_DEAD_AFTER_S = 45


class Closed(Exception):
    """The client is gone. Unless it closed `on_purpose`, it may come back."""

    def __init__(self, on_purpose: bool) -> None:
        self.on_purpose = on_purpose


class Connection:
    def __init__(
        self, request: web.BaseRequest, socket: web.WebSocketResponse, settings: ServerSettings
    ) -> None:
        self.request, self.address = request, Address.of(request, settings.public_url)
        self.outbox = Outbox(socket)
        self.bucket = TokenBucket(settings.max_speed, settings.burst_s)
        self.wants_heartbeats = "heartbeat" in self.address.query
        self.is_starting = True
        """Until a speaker's stream is ready, which may wait for a download."""
        self.heard_at = self.answered_until = time.monotonic()
        """When the last ping that was answered was sent. All sent before then has been read."""
        self._socket, self._settings, self._transport = socket, settings, request.transport
        self._ping: tuple[bytes, float] | None = None
        self._frames: asyncio.Queue[str | bytes | Closed] = asyncio.Queue(4)
        self._reader = asyncio.create_task(self._read())

    @property
    def silent_s(self) -> float:
        return 0.0 if self._frames.qsize() else time.monotonic() - self.heard_at

    def check(self, every_s: float) -> None:
        """Ping, if the last one has been answered and it is time. Drop a link that is long dead."""
        now = time.monotonic()
        if self.silent_s > _DEAD_AFTER_S and self._transport:
            self._transport.abort()
        elif not self._ping and now - self.answered_until >= every_s:
            self._ping = f"{now:.3f}".encode(), now
            self.outbox.put(self._ping[0], WSMsgType.PING)

    async def receive(
        self, *stops: asyncio.Future[Any], may_idle: bool = False
    ) -> str | bytes | None:
        """The next frame, or None as soon as one of `stops` is done."""
        settings, frame = self._settings, asyncio.ensure_future(self._frames.get())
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
        if isinstance(data, Closed):
            raise data
        if any(stop.done() for stop in stops):
            return None
        if data is None:
            raise Refusal("idle", f"nothing was sent for {settings.idle_s:g} s")
        if len(data) > settings.max_frame_bytes:
            raise Refusal("frame_too_large", f"a frame is at most {settings.max_frame_bytes} bytes")
        return data

    async def close(self, code: int) -> None:
        """Do the closing handshake, or abort after a timeout, as a client may never answer."""
        self._reader.cancel()
        await asyncio.wait([self._reader])
        try:
            async with asyncio.timeout(_CLOSE_TIMEOUT_S):
                await self.outbox.flush()
                await self._socket.close(code=code)
        except TimeoutError:
            if self._transport:
                self._transport.abort()

    async def _read(self) -> None:
        while True:
            kind, data, _ = await self._socket.receive()
            self.heard_at = time.monotonic()
            if kind in (WSMsgType.TEXT, WSMsgType.BINARY):
                await self._frames.put(data)
            elif kind == WSMsgType.PING:
                self.outbox.send_pong(data)
            elif kind != WSMsgType.PONG:
                on_purpose = kind == WSMsgType.CLOSE and data in (0, WSCloseCode.OK)
                return await self._frames.put(Closed(on_purpose))
            elif self._ping and data == self._ping[0]:
                (_, self.answered_until), self._ping = self._ping, None


def parse_object(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Refusal("bad_json", "a text frame must be valid JSON") from error
    if not isinstance(content, dict):
        raise Refusal("bad_json", "a text frame must be a JSON object")
    return content
