"""HTTP replies, and the pages that a package keeps in its `pages` folder."""

import json
from functools import cache
from http import HTTPStatus
from importlib.resources import files

from websockets import Headers, Response

TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_POLICY = "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; form-action 'none'"


@cache
def pages(package: str) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in (files(package) / "pages").iterdir()}


def page(package: str, name: str, more_policy: str = "") -> Response:
    reply = response(pages(package)[name], f"{TYPES[name.rpartition('.')[2]]}; charset=utf-8")
    reply.headers["Content-Security-Policy"] = _POLICY + more_policy
    return reply


def plain(status: HTTPStatus, detail: str = "") -> Response:
    return response(f"{detail or status.phrase}\n".encode(), "text/plain; charset=utf-8", status)


def as_json(content: object) -> Response:
    return response(json.dumps(content).encode(), "application/json")


def response(body: bytes, content_type: str, status: HTTPStatus = HTTPStatus.OK) -> Response:
    headers = {
        "Content-Type": content_type,
        "Content-Length": str(len(body)),
        "Cache-Control": "no-cache",
        "Connection": "close",
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(status.value, status.phrase, Headers(headers), body)
