"""Sends each request to its route, and turns a refusal into an error message."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from http import HTTPStatus

from aiohttp import WSCloseCode, WSMsgType, web

from s2tt._apps.server import site
from s2tt._apps.server.address import Address, header
from s2tt._apps.server.connection import Closed, Connection
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.responses import HEADERS, plain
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
# Up to this many times the limit, a frame is read so that it can be refused with a reason.
_FRAME_TOLERANCE = 4


class Router:
    def __init__(self, service: Service) -> None:
        self._service = service
        self.speakers: set[asyncio.Task[object]] = set()

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        service, settings = self._service, self._service.settings
        if "websocket" not in header(request, "Upgrade").lower():
            return await site.respond(request, service)
        if not (route := _route_of(Address.of(request, settings.public_url))):
            return plain(HTTPStatus.NOT_FOUND)
        if not service.access.allows_origin(request):
            return plain(HTTPStatus.FORBIDDEN, "This origin is not in server.origins")
        most = settings.max_streams + settings.max_viewers + SPARE_CONNECTIONS
        if len(service.connections) >= most:
            return plain(HTTPStatus.SERVICE_UNAVAILABLE, "Too many connections")
        # Compression is off, because doing it for each viewer would cost more than translating.
        largest = _FRAME_TOLERANCE * settings.max_frame_bytes
        socket = web.WebSocketResponse(autoping=False, compress=False, max_msg_size=largest)
        socket.headers["Server"] = HEADERS["Server"]
        await socket.prepare(request)
        await self._serve(route, Connection(request, socket, settings))
        return socket

    async def _serve(self, route: Route, link: Connection) -> None:
        service, task = self._service, asyncio.current_task()
        assert task is not None
        service.connections.add(link)
        if route is not serve_viewer:
            self.speakers.add(task)
        try:
            refusal = await self._run(route, link)
            if refusal and refusal.code == "shutting_down" and route is serve_viewer:
                await link.close(WSCloseCode.GOING_AWAY)
            elif refusal:
                service.metrics.errors.labels(refusal.code).inc()
                text = wire.message("error", code=refusal.code, message=str(refusal))
                link.outbox.put(text.encode(errors="replace"), WSMsgType.TEXT)
                await link.close(refusal.close_code)
            else:
                await link.close(WSCloseCode.OK)
        finally:
            service.connections.discard(link)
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
        except Closed:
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
