"""HTTP replies, the pages that a package keeps in its `pages` folder, and listening."""

import json
import logging
import os
import ssl
from collections.abc import Awaitable, Callable
from functools import cache
from http import HTTPStatus
from importlib.resources import files
from urllib.parse import quote

from aiohttp import web

from s2tt._base.errors import ConfigurationError, describe_error

log = logging.getLogger(__name__)

TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "json": "application/json",
    "svg": "image/svg+xml",
}
HEADERS = {
    "Server": "s2tt",
    "Cache-Control": "no-cache",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
NO_FRAMING = "; frame-ancestors 'none'"
_POLICY = "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; form-action 'none'"

Handler = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]


@cache
def pages(package: str) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in (files(package) / "pages").iterdir()}


def page(package: str, name: str, more_policy: str = "", root: str = "/") -> web.Response:
    """`root` leads from the page to the server's own root, wherever a proxy has put that."""
    body = pages(package)[name].replace(b'="/static/', f'="{root}static/'.encode())
    reply = response(body, f"{TYPES[name.rpartition('.')[2]]}; charset=utf-8")
    reply.headers["Content-Security-Policy"] = _POLICY + more_policy
    return reply


def plain(status: HTTPStatus, detail: str = "") -> web.Response:
    body = f"{detail or status.phrase}\n".encode(errors="replace")
    return response(body, "text/plain; charset=utf-8", status)


def as_json(content: object, status: HTTPStatus = HTTPStatus.OK) -> web.Response:
    return response(json.dumps(content).encode(), TYPES["json"], status)


def download(text: str, name: str) -> web.Response:
    reply = response(text.encode(errors="replace"), "application/octet-stream")
    file = quote(name, safe="", errors="replace")
    reply.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{file}"
    return reply


def ranged(request: web.BaseRequest, body: bytes, content_type: str) -> web.Response:
    """Honours `Range`, without which Safari plays no sound and no browser can seek."""
    try:
        places = range(len(body))[request.http_range]
    except ValueError:
        places = range(0)
    if "Range" not in request.headers:
        reply = response(body, content_type)
    elif places:
        reply = response(body[places.start : places.stop], content_type, HTTPStatus.PARTIAL_CONTENT)
        reply.headers["Content-Range"] = f"bytes {places.start}-{places[-1]}/{len(body)}"
    else:
        reply = plain(HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
        reply.headers["Content-Range"] = f"bytes */{len(body)}"
    reply.headers["Accept-Ranges"] = "bytes"
    return reply


def response(body: bytes, content_type: str, status: HTTPStatus = HTTPStatus.OK) -> web.Response:
    return web.Response(body=body, status=status, headers=HEADERS | {"Content-Type": content_type})


async def listen(
    handler: Handler, host: str, port: int, tls: ssl.SSLContext | None = None
) -> web.ServerRunner:
    async def guarded(request: web.BaseRequest) -> web.StreamResponse:
        try:
            return await handler(request)
        except (web.HTTPException, ConnectionError):
            raise
        except Exception as error:
            log.error("%s", describe_error(error), exc_info=log.isEnabledFor(logging.DEBUG))
            return plain(HTTPStatus.INTERNAL_SERVER_ERROR, "It failed; the server's log says why")

    # These loggers are off: they quote requests, which hold tokens, and report TCP probes.
    for name in ("aiohttp.server", "aiohttp.websocket"):
        logging.getLogger(name).disabled = True
    runner = web.ServerRunner(web.Server(guarded, access_log=None), shutdown_timeout=1)
    await runner.setup()
    try:
        await web.TCPSite(runner, host, port, ssl_context=tls, backlog=1024).start()
    except OSError as error:
        cause = (
            os.strerror(error.errno) if error.errno and error.errno > 0 else describe_error(error)
        )
        raise ConfigurationError(f"cannot listen on {host}:{port}: {cause}") from error
    return runner
