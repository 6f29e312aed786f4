"""A client's websocket to `s2tt serve`."""

import json
import ssl
from collections.abc import Iterator
from contextlib import suppress
from socket import SHUT_RDWR
from typing import Any
from urllib.parse import quote, urlsplit

from websockets import ConnectionClosed, ConnectionClosedOK, WebSocketException
from websockets.sync.client import ClientConnection, connect

from s2tt._base.errors import S2ttError, describe_error
from s2tt._io import wire

_LOCAL_NAMES = ("127.0.0.1", "localhost", "::1")
_OPEN_TIMEOUT_S = 5
SILENT_LINK_S = 7.0


class ServerError(S2ttError):
    """`code` is the server's, or "unreachable" or "connection_lost"."""

    __module__ = "s2tt.client"

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def open_socket(
    server: str, path: str, secret: str | None, tls: ssl.SSLContext | None
) -> ClientConnection:
    """It asks for heartbeats, by which `messages` knows that the link is alive."""
    scheme, _, place = server.rstrip("/").rpartition("://")
    url = f"{'wss' if scheme in ('https', 'wss') else 'ws'}://{place}{path}"
    url += f"{'&' if '?' in path else '?'}heartbeat=1"
    if secret:
        url += f"&token={quote(secret, safe='')}"
    try:
        is_local = urlsplit(url).hostname in _LOCAL_NAMES
        # With no limit on unread messages, a caller may send everything before it reads.
        return connect(
            url,
            ssl=tls,
            max_queue=None,
            proxy=None if is_local else True,
            open_timeout=_OPEN_TIMEOUT_S,
            close_timeout=2,
            ping_interval=None,
        ).__enter__()
    except (OSError, ValueError, WebSocketException) as error:
        cause = describe_error(error).replace(url, server)
        raise ServerError("unreachable", f"cannot reach the server {server}: {cause}") from None


def messages(socket: ClientConnection, patience_s: float | None = None) -> Iterator[dict[str, Any]]:
    """A server of the first release sends no heartbeats, so silence counts only after one."""
    try:
        while True:
            content = json.loads(socket.recv(patience_s))
            if content["type"] == "error" and content["code"] != wire.AUDIO_DROPPED:
                socket.close()
                raise ServerError(content["code"], content["message"])
            if content["type"] == "heartbeat" or "resume" in content:
                patience_s = SILENT_LINK_S
            yield content
    except ConnectionClosedOK:
        return
    except (ConnectionClosed, TimeoutError) as error:
        drop(socket)
        raise ServerError("connection_lost", "the connection to the server was lost") from error


def drop(socket: ClientConnection) -> None:
    """At once and with no close frame, which would tell the server that the stream is over."""
    with suppress(OSError):
        socket.socket.shutdown(SHUT_RDWR)
