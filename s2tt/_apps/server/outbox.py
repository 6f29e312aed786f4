"""Non-blocking sends, so that a slow reader delays no other."""

import asyncio

from websockets.asyncio.server import ServerConnection, broadcast

from s2tt._apps.server.refusal import Refusal

_BYTES_BEHIND_FOR_PARTIALS = 2**16
_MOST_BYTES_BEHIND = 2**21


class Outbox:
    def __init__(self, connection: ServerConnection) -> None:
        self._connection = connection
        self.refusal: asyncio.Future[Refusal] = asyncio.get_running_loop().create_future()
        """Set when the reader is too far behind to be sent any more."""

    def send(self, text: str, is_droppable: bool = False) -> None:
        if self.refusal.done() or self._connection.transport.is_closing():
            return
        behind = self._connection.transport.get_write_buffer_size()
        if behind > _MOST_BYTES_BEHIND:
            self.refusal.set_result(Refusal("too_slow", "this connection reads too slowly"))
        elif not (is_droppable and behind > _BYTES_BEHIND_FOR_PARTIALS):
            broadcast([self._connection], text)
