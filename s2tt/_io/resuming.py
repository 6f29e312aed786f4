"""A speaker's stream, which keeps its audio until the server no longer needs it."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from websockets import ConnectionClosed
from websockets.sync.client import ClientConnection

from s2tt._io import wire
from s2tt._io.sockets import SILENT_LINK_S, ServerError, drop, messages
from s2tt._values.events import Dropped, Update

log = logging.getLogger(__name__)

_FRAME_BYTES = 32_000
_MOST_KEPT_BYTES, _MOST_UNSENT_BYTES = 2**27, 2**23
_RETRY_AFTER_S = 1.0
# These pass: the server or the link will be back, or the old link will be found dead.
_PASSING = frozenset(
    {"unreachable", "connection_lost", "shutting_down", "too_many_streams", "too_slow"}
)


class ResumingStream:
    """`events` ends with None after `done`, or with a ServerError."""

    def __init__(
        self, connect: Callable[[], ClientConnection], wishes: dict[str, Any], retry_s: float
    ) -> None:
        self.events: queue.SimpleQueue[Update | Dropped | ServerError | None] = queue.SimpleQueue()
        self.ready: dict[str, Any] = {}
        self.retry_s = retry_s
        self._connect, self._wishes = connect, wishes
        self._changed = threading.Condition()
        self._audio, self._kept_from, self._sent = bytearray(), 0, 0
        self._socket: ClientConnection | None = None
        self._is_ended = self._is_closed = False
        self._finals: dict[str, int] = {}
        self._gaps: set[Dropped] = set()
        threading.Thread(target=self._run, args=(self._open(),), daemon=True).start()

    @property
    def is_connected(self) -> bool:
        return self._socket is not None

    def send(self, pcm: bytes) -> None:
        """It waits only while the server is connected, and minutes behind."""
        with self._changed:
            self._changed.wait_for(lambda: not self._socket or self._unsent < _MOST_UNSENT_BYTES)
            if self._is_closed or self._is_ended:
                return
            self._audio += pcm
            stop = self._kept_from + len(self._audio) - _MOST_KEPT_BYTES
            self._forget(min(stop, self._sent) if self._socket else stop)
            self._changed.notify_all()

    def end(self) -> None:
        with self._changed:
            self._is_ended = True
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            # What was sent before is still delivered, unless the link is slow.
            self._changed.wait_for(lambda: not (self._socket and self._unsent), SILENT_LINK_S)
            socket, self._socket, self._is_closed = self._socket, None, True
            self._changed.notify_all()
        if socket:
            socket.close()

    @property
    def _unsent(self) -> int:
        return self._kept_from + len(self._audio) - self._sent

    def _forget(self, stop: int) -> None:
        count = min(max(0, stop - self._kept_from), len(self._audio)) // 2 * 2
        del self._audio[:count]
        self._kept_from += count

    def _open(self) -> Iterator[dict[str, Any]]:
        socket, going_on = self._connect(), {}
        if secret := self.ready.get("resume"):
            next_id = min(self._finals.get(code, 0) for code in self.ready["to"])
            going_on = {"resume": secret, "offset": self._kept_from // 2, "next_id": next_id}
        with suppress(ConnectionClosed):
            socket.send(wire.message("start", **self._wishes, **going_on))
        incoming = messages(socket, SILENT_LINK_S if going_on else None)
        if not (ready := next((m for m in incoming if m["type"] == "ready"), None)):
            raise ServerError("connection_lost", "the server closed the connection")
        with self._changed:
            self.ready, self._sent = ready, 2 * ready.get("received", 0)
            if self._is_closed or self._sent < self._kept_from:
                drop(socket)
            else:
                self._socket = socket
                threading.Thread(target=self._write, args=(socket,), daemon=True).start()
        return incoming

    def _write(self, socket: ClientConnection) -> None:
        with suppress(ConnectionClosed):
            while True:
                with self._changed:
                    self._changed.wait_for(
                        lambda: self._socket is not socket or self._unsent > 0 or self._is_ended
                    )
                    if self._socket is not socket:
                        return
                    start = self._sent - self._kept_from
                    frame = bytes(self._audio[start : start + _FRAME_BYTES])
                socket.send(frame or wire.message("end"))
                with self._changed:
                    self._sent += len(frame) * (self._socket is socket)
                    self._changed.notify_all()
                if not frame:
                    return

    def _run(self, incoming: Iterator[dict[str, Any]]) -> None:
        outcome = None
        try:
            while not self._read(incoming):
                incoming = self._reopen()
        except ServerError as error:
            outcome = error
        self.close()
        self.events.put(outcome)

    def _read(self, incoming: Iterator[dict[str, Any]]) -> bool:
        """Whether the stream is done, rather than its link lost."""
        try:
            for content in incoming:
                if content["type"] == "done":
                    return True
                self._take(content)
        except ServerError as error:
            if error.code not in _PASSING:
                raise
        finally:
            with self._changed:
                socket, self._socket = self._socket, None
                self._changed.notify_all()
            if socket:
                drop(socket)
        return False

    def _take(self, content: dict[str, Any]) -> None:
        """A resumed stream may repeat finals and gaps."""
        event = wire.decode(content)
        if isinstance(event, Update):
            language, number = event.segment.target_language, event.segment.id
            if number >= self._finals.get(language, 0):
                self._finals[language] = number + event.is_final
                self.events.put(event)
        elif event and event not in self._gaps:
            self._gaps.add(event)
            self.events.put(event)
        elif content["type"] == "notice":
            log.warning("%s", content["message"])
        elif "settled" in content:
            with self._changed:
                self._forget(min(2 * content["settled"], self._sent))

    def _reopen(self) -> Iterator[dict[str, Any]]:
        since, cause = time.monotonic(), "the connection closed before the last final"
        is_resumable = "resume" in self.ready and self.retry_s and not self._is_closed
        if is_resumable:
            log.warning("the link to the server is lost; the audio is kept until it is back")
        while is_resumable and not self._is_closed and time.monotonic() - since < self.retry_s:
            try:
                incoming = self._open()
            except ServerError as error:
                if error.code not in _PASSING:
                    raise
                cause = f"the connection was lost, and it is not back: {error}"
                time.sleep(_RETRY_AFTER_S)
            else:
                log.info("The link to the server is back")
                return incoming
        raise ServerError("connection_lost", cause)
