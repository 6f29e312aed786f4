"""A small blocking client for `s2tt serve`. See docs/protocol.md."""

import ssl
import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Self
from urllib.parse import quote

from s2tt._io import wire
from s2tt._io.resuming import ResumingStream
from s2tt._io.sockets import ServerError, messages, open_socket
from s2tt._values.events import Dropped, Update

__all__ = ["Dropped", "ServerError", "Speaker", "Update", "watch"]


class Speaker:
    """Sends speech. Iterating, from any thread, yields events until the stream is done.

    If the link breaks, it keeps the audio and reconnects, for up to `retry_s` seconds.
    """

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
        terms: Sequence[str] = (),
        mask: Sequence[str] = (),
        retry_s: float = 120.0,
    ) -> None:
        wishes = {"from": source_language, "to": target_languages, "room": room}
        lists = {name: list(own) for name, own in (("terms", terms), ("mask", mask)) if own}
        connect = partial(open_socket, server, "/v1/translate", token, tls)
        self._stream = ResumingStream(
            connect, {"sample_rate": sample_rate, **wishes, **lists}, retry_s
        )
        self.viewer_url: str | None = self._stream.ready.get("viewer_url")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[Update | Dropped]:
        while isinstance(event := self._stream.events.get(), Update | Dropped):
            yield event
        self._stream.events.put(event)
        if event:
            raise event

    @property
    def is_connected(self) -> bool:
        return self._stream.is_connected

    def send(self, pcm: bytes) -> None:
        """16-bit little-endian mono samples. If the server has hung up, iterating tells why."""
        self._stream.send(pcm)

    def end(self) -> None:
        self._stream.end()

    def close(self) -> None:
        self._stream.close()


def watch(
    server: str,
    room: str,
    language: str,
    *,
    key: str | None = None,
    tls: ssl.SSLContext | None = None,
    retry_s: float = 0.0,
) -> Iterator[Update | Dropped]:
    """A room's recent finals, then its events, until the server stops.

    A broken link is tried again for `retry_s` seconds, and no final is yielded twice.
    """
    path = f"/v1/rooms/{quote(room, safe='')}?to={quote(language)}"
    seen, lost_at = set[int | Dropped](), None
    while True:
        try:
            with open_socket(server, path, key, tls) as socket:
                for content in messages(socket):
                    event, lost_at = wire.decode(content), time.monotonic()
                    mark = event if not isinstance(event, Update) else event.segment.id
                    if event and mark not in seen:
                        yield event
                    if mark is not None and retry_s and content["type"] != "partial":
                        seen.add(mark)
            return
        except ServerError as error:
            is_passing = error.code in ("unreachable", "connection_lost") and lost_at
            if not is_passing or time.monotonic() - (lost_at or 0) >= retry_s:
                raise
            time.sleep(1)
