"""A multipart request, whose file is streamed to a temporary one."""

import asyncio
import re
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import IO

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError

from s2tt._base.errors import describe_error
from s2tt._base.text.words import printable

_CHUNK, _LONGEST_FIELD, _MOST_FIELDS = 2**18, 2**14, 300
_PATIENCE_S = 60


class ApiError(Exception):
    def __init__(
        self,
        message: str,
        param: str | None = None,
        code: str | None = "invalid_value",
        status: HTTPStatus = HTTPStatus.BAD_REQUEST,
    ) -> None:
        super().__init__(message)
        self.status = status
        kinds = {
            429: "rate_limit_error",
            500: "server_error",
            503: "server_error",
            507: "server_error",
        }
        kind = kinds.get(status, "invalid_request_error")
        self.body = {"error": {"message": message, "type": kind, "param": param, "code": code}}


@dataclass
class Form:
    """`name` is the client's name for the file. It is only ever shown."""

    name: str = ""
    fields: dict[str, list[str]] = field(default_factory=dict)

    def get(self, key: str, default: str = "") -> str:
        return self.fields.get(key, [""])[-1].strip() or default


async def read_form(request: web.BaseRequest, file: IO[bytes], most_mb: float) -> Form:
    too_large = ApiError(
        f"A file may have at most {most_mb:g} MB.",
        "file",
        "file_too_large",
        HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    )
    if (request.content_length or 0) > most_mb * 1e6 + _CHUNK:
        raise too_large
    if request.content_type != "multipart/form-data":
        raise ApiError("The request must be multipart/form-data, with a file.", "file")
    if request.headers.get("Expect", "").lower() == "100-continue":
        await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        request.writer.output_size = 0
    form = Form()
    try:
        async with asyncio.timeout(_PATIENCE_S) as patience:
            async for part in await request.multipart():
                if not isinstance(part, BodyPartReader):
                    raise ValueError("a nested part")
                if part.name != "file":
                    await _read_field(part, form)
                    continue
                if form.name or part.filename is None:
                    raise ApiError("`file` must be one uploaded file, not a name or a URL.", "file")
                form.name = printable(re.split(r"[/\\]", part.filename)[-1])[:200] or "file"
                while chunk := await part.read_chunk(_CHUNK):
                    patience.reschedule(asyncio.get_running_loop().time() + _PATIENCE_S)
                    if file.tell() + len(chunk) > most_mb * 1e6:
                        raise too_large
                    await asyncio.to_thread(_write, file, chunk)
    except (ValueError, AssertionError, RuntimeError, HttpProcessingError) as error:
        raise ApiError("The multipart body is malformed or cut off.") from error
    except TimeoutError as error:
        raise ApiError("The upload stalled.", None, None, HTTPStatus.REQUEST_TIMEOUT) from error
    if not form.name:
        raise ApiError("Missing required parameter: 'file'.", "file", "missing_required_parameter")
    return form


async def _read_field(part: BodyPartReader, form: Form) -> None:
    content = b""
    while chunk := await part.read_chunk(_LONGEST_FIELD):
        if len(content := content + chunk) > _LONGEST_FIELD:
            raise ApiError(f"A field may have at most {_LONGEST_FIELD} bytes.", part.name)
    if sum(map(len, form.fields.values())) >= _MOST_FIELDS:
        raise ApiError(f"A request may have at most {_MOST_FIELDS} fields.")
    name = (part.name or "").removesuffix("[]")
    form.fields.setdefault(name, []).append(content.decode(errors="replace"))


def _write(file: IO[bytes], chunk: bytes) -> None:
    try:
        file.write(chunk)
        file.flush()
    except OSError as error:
        message = f"The server cannot hold the file: {describe_error(error)}."
        raise ApiError(message, "file", None, HTTPStatus.INSUFFICIENT_STORAGE) from error
