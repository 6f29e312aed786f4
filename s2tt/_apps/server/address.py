"""What a request asks for."""

import re
from dataclasses import dataclass
from typing import Self
from urllib.parse import parse_qsl, unquote, urlsplit

from aiohttp.web import BaseRequest

from s2tt._apps.server.refusal import Refusal

_ROOM_NAME = re.compile(r"\w[\w .-]{0,63}")


@dataclass(frozen=True)
class Address:
    parts: tuple[str, ...]
    query: dict[str, str]

    @classmethod
    def of(cls, request: BaseRequest, public_url: str = "") -> Self:
        """A proxy may leave the path of `public_url` in place, or take it off."""
        path, _, query = request.raw_path.partition("?")
        parts, prefix = _parts(path), _parts(urlsplit(public_url).path)
        own = parts[len(prefix) :] if parts[: len(prefix)] == prefix else parts
        return cls(own, dict(parse_qsl(query)))


def _parts(path: str) -> tuple[str, ...]:
    return tuple(unquote(part) for part in path.split("/") if part)


def header(request: BaseRequest, name: str) -> str:
    return ", ".join(request.headers.getall(name, ()))


def room_name(name: object) -> str:
    if not isinstance(name, str) or not _ROOM_NAME.fullmatch(name):
        rule = "1 to 64 letters, digits, spaces, dots, hyphens or underscores"
        raise Refusal("bad_room", f"a room's name is {rule}")
    return name
