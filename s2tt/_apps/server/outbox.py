"""Non-blocking sends, so that a slow reader delays no other."""

import asyncio
from collections import deque
from contextlib import suppress

from aiohttp import WSMsgType, web

from s2tt._apps.server.refusal import Refusal

_BYTES_BEHIND_FOR_PARTIALS = 2**16
_MOST_BYTES_BEHIND = 2**21


class Outbox:
    def __init__(self, socket: web.WebSocketResponse) -> None:
        self._socket, self._behind = socket, 0
        self.first_id = 0
        """A viewer wants no older final."""
        self._frames: deque[tuple[bytes, WSMsgType]] = deque()
        self._writing: asyncio.Task[None] | None = None
        self.refusal: asyncio.Future[Refusal] = asyncio.get_running_loop().create_future()
        """Set when the connection is to be sent no more."""

    def send(self, text: str, is_droppable: bool = False) -> None:
        if self._behind > _MOST_BYTES_BEHIND:
            self.refuse(Refusal("too_slow", "this connection reads too slowly"))
        is_skipped = is_droppable and self._behind > _BYTES_BEHIND_FOR_PARTIALS
        if not (is_skipped or self.refusal.done()):
            self.put(text.encode(errors="replace"), WSMsgType.TEXT)

    def send_pong(self, payload: bytes) -> None:
        if self._behind <= _MOST_BYTES_BEHIND:
            self.put(payload, WSMsgType.PONG)

    def refuse(self, refusal: Refusal) -> None:
        if not self.refusal.done():
            self.refusal.set_result(refusal)

    def put(self, payload: bytes, kind: WSMsgType) -> None:
        self._frames.append((payload, kind))
        self._behind += len(payload) + 2
        self._writing = self._writing or asyncio.create_task(self._write())

    async def flush(self) -> None:
        if self._writing:
            await self._writing

    async def _write(self) -> None:
        with suppress(OSError):
            while self._frames:
                payload, kind = self._frames.popleft()
                await self._socket.send_frame(payload, kind)
                self._behind -= len(payload) + 2
        self._frames.clear()
        self._behind, self._writing = 0, None
