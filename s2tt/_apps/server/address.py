"""What a request asks for."""

import re
from dataclasses import dataclass
from typing import Self
from urllib.parse import parse_qsl, unquote

from websockets import Request

from s2tt._apps.server.refusal import Refusal

_ROOM_NAME = re.compile(r"\w[\w .-]{0,63}")


@dataclass(frozen=True)
class Address:
    parts: tuple[str, ...]
    query: dict[str, str]

    @classmethod
    def of(cls, request: Request) -> Self:
        path, _, query = request.path.partition("?")
        return cls(tuple(unquote(part) for part in path.split("/") if part), dict(parse_qsl(query)))


def header(request: Request, name: str) -> str:
    return ", ".join(request.headers.get_all(name))


def room_name(name: object) -> str:
    if not isinstance(name, str) or not _ROOM_NAME.fullmatch(name):
        rule = "1 to 64 letters, digits, spaces, dots, hyphens or underscores"
        raise Refusal("bad_room", f"a room's name is {rule}")
    return name
