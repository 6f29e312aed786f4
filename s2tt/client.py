"""A small blocking client for `s2tt serve`. See docs/protocol.md."""

import json
import ssl
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Self
from urllib.parse import quote, urlsplit

from websockets import ConnectionClosed, ConnectionClosedOK, WebSocketException
from websockets.sync.client import ClientConnection, connect

from s2tt._base.errors import S2ttError, describe_error
from s2tt._io import wire
from s2tt._values.events import Dropped, Update

__all__ = ["Dropped", "ServerError", "Speaker", "Update", "watch"]

_LOCAL_NAMES = ("127.0.0.1", "localhost", "::1")


class ServerError(S2ttError):
    """`code` is the server's, or "unreachable" or "connection_lost"."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Speaker:
    """Sends speech. Iterating, from any thread, yields events until the stream is done."""

    def __init__(
        self,
        server: str,
        *,
        sample_rate: int,
        source_language: str | None = None,
        target_languages: Sequence[str] | None = None,
        room: str | None = None,
        token: str | None = None,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self._socket = _connect(server, "/v1/translate", token, tls)
        self._messages = _messages(self._socket)
        wishes = {"from": source_language, "to": target_languages, "room": room}
        self._send(wire.message("start", sample_rate=sample_rate, **wishes))
        ready = next(self._messages, None)
        if ready is None:
            raise ServerError("connection_lost", "the server closed the connection")
        self.viewer_url: str | None = ready.get("viewer_url")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Update | Dropped]:
        for content in self._messages:
            if content["type"] == "done":
                return
            if event := wire.decode(content):
                yield event
        raise ServerError("connection_lost", "the connection closed before the last final")

    def send(self, pcm: bytes) -> None:
        """16-bit little-endian mono samples. If the server has hung up, iterating tells why."""
        self._send(pcm)

    def end(self) -> None:
        self._send(wire.message("end"))

    def close(self) -> None:
        self._socket.close()

    def _send(self, frame: str | bytes) -> None:
        with suppress(ConnectionClosed):
            self._socket.send(frame)


def watch(
    server: str,
    room: str,
    language: str,
    *,
    key: str | None = None,
    tls: ssl.SSLContext | None = None,
) -> Iterator[Update | Dropped]:
    """A room's recent finals, then its events, until the server stops."""
    path = f"/v1/rooms/{quote(room, safe='')}?to={quote(language)}"
    with _connect(server, path, key, tls) as socket:
        yield from filter(None, map(wire.decode, _messages(socket)))


def _connect(
    server: str, path: str, secret: str | None, tls: ssl.SSLContext | None
) -> ClientConnection:
    scheme, _, place = server.rstrip("/").rpartition("://")
    url = f"{'wss' if scheme in ('https', 'wss') else 'ws'}://{place}{path}"
    if secret:
        url += f"{'&' if '?' in path else '?'}token={quote(secret, safe='')}"
    try:
        is_local = urlsplit(url).hostname in _LOCAL_NAMES
        # With no limit on unread messages, a caller may send everything before it reads.
        return connect(url, ssl=tls, max_queue=None, proxy=None if is_local else True).__enter__()
    except (OSError, ValueError, WebSocketException) as error:
        cause = describe_error(error).replace(url, server)
        raise ServerError("unreachable", f"cannot reach the server {server}: {cause}") from None


def _messages(socket: ClientConnection) -> Iterator[dict[str, Any]]:
    try:
        while True:
            content = json.loads(socket.recv())
            if content["type"] == "error" and content["code"] != wire.AUDIO_DROPPED:
                socket.close()
                raise ServerError(content["code"], content["message"])
            yield content
    except ConnectionClosedOK:
        return
    except ConnectionClosed as error:
        raise ServerError("connection_lost", "the connection to the server was lost") from error
