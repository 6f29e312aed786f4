"""Sends each request to its route, and turns a refusal into an error message."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from http import HTTPStatus

from websockets import CloseCode, ConnectionClosed, Request, Response
from websockets.asyncio.server import ServerConnection, broadcast

from s2tt._apps.server import site
from s2tt._apps.server.address import Address, header
from s2tt._apps.server.connection import Connection
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.responses import plain
from s2tt._apps.server.service import Service
from s2tt._apps.server.speaker_route import serve_speaker
from s2tt._apps.server.viewer_route import serve_viewer
from s2tt._apps.server.vosk_route import serve_vosk_client
from s2tt._base.errors import describe_error
from s2tt._io import wire

log = logging.getLogger(__name__)

Route = Callable[[Connection, Service], Awaitable[None]]

# Room for clients that have not yet started, and for those about to be refused with a reason.
SPARE_CONNECTIONS = 200
_CLOSE_TIMEOUT_S = 10


class Router:
    def __init__(self, service: Service) -> None:
        self._service = service
        self.speakers: set[asyncio.Task[None]] = set()
        self._open = 0

    def process_request(self, _: ServerConnection, request: Request) -> Response | None:
        """Answer plain HTTP, or refuse a websocket handshake. None accepts it."""
        settings = self._service.settings
        if "websocket" not in header(request, "Upgrade").lower():
            return site.respond(request, self._service)
        if _route_of(Address.of(request)) is None:
            return plain(HTTPStatus.NOT_FOUND)
        if not self._service.access.allows_origin(request):
            return plain(HTTPStatus.FORBIDDEN, "This origin is not in server.origins")
        if self._open >= settings.max_streams + settings.max_viewers + SPARE_CONNECTIONS:
            return plain(HTTPStatus.SERVICE_UNAVAILABLE, "Too many connections")
        return None

    async def handle(self, connection: ServerConnection) -> None:
        link, task = Connection(connection, self._service), asyncio.current_task()
        route = _route_of(link.address)
        assert route is not None and task is not None
        self._open += 1
        if route is not serve_viewer:
            self.speakers.add(task)
        try:
            refusal = await self._run(route, link)
            if refusal:
                self._service.metrics.errors.labels(refusal.code).inc()
                broadcast(
                    [connection], wire.message("error", code=refusal.code, message=str(refusal))
                )
            await _close_gracefully(
                connection, refusal.close_code if refusal else CloseCode.NORMAL_CLOSURE
            )
        finally:
            self._open -= 1
            self.speakers.discard(task)

    async def _run(self, route: Route, link: Connection) -> Refusal | None:
        access = self._service.access
        if route is serve_viewer and not access.may_watch(link.request, link.address.parts[-1]):
            return Refusal("unauthorized", "this room needs the key that is in its link")
        if route is not serve_viewer and not access.may_speak(link.request):
            return Refusal("unauthorized", "speaking needs the server's token")
        try:
            await route(link, self._service)
        except Refusal as refusal:
            return refusal
        except ConnectionClosed:
            pass
        except Exception as error:
            log.error("%s", describe_error(error), exc_info=log.isEnabledFor(logging.DEBUG))
            return Refusal("internal", "the connection failed; the server's log says why")
        return None


def _route_of(address: Address) -> Route | None:
    match address.parts:
        case ():
            return serve_vosk_client
        case ("v1", "translate"):
            return serve_speaker
        case ("v1", "rooms", _):
            return serve_viewer
    return None


async def _close_gracefully(connection: ServerConnection, code: int) -> None:
    """Do the closing handshake, or abort after a timeout, as a client may never answer.

    Incoming frames are discarded meanwhile, because unread ones would block its close frame.
    """

    async def discard() -> None:
        while True:
            await connection.recv()

    try:
        async with asyncio.timeout(_CLOSE_TIMEOUT_S):
            await asyncio.gather(connection.close(code), discard(), return_exceptions=True)
    except TimeoutError:
        connection.transport.abort()
