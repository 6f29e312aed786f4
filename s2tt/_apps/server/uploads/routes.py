"""/v1/audio/transcriptions, /v1/audio/translations and /v1/models, as OpenAI's API has them."""

import asyncio
import json
import logging
import tempfile
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing, suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any

from aiohttp import web

from s2tt._apps.server.address import header
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.responses import HEADERS, as_json, response
from s2tt._apps.server.service import Service
from s2tt._apps.server.uploads import replies
from s2tt._apps.server.uploads.form import ApiError, Form, read_form
from s2tt._apps.server.uploads.job import Job, Outcome, run_job
from s2tt._base.errors import InputError, S2ttError
from s2tt._base.text.languages import AUTO, UNDETERMINED
from s2tt._base.text.words import gap_between
from s2tt._io.subtitles.formats import WRITERS
from s2tt._values.segment import Segment

log = logging.getLogger(__name__)

_MODELS = [
    {"id": name, "object": "model", "created": 0, "owned_by": "s2tt"}
    for name in ("s2tt", "whisper-1")
]
_TASKS = {"transcriptions": "transcribe", "translations": "translate"}
_POLL_S = 1.0
_Step = float | Segment | Outcome | None


async def serve_openai(
    request: web.BaseRequest, parts: tuple[str, ...], service: Service
) -> web.StreamResponse:
    try:
        reply = await _answer(request, parts, service)
    except ApiError as error:
        reply = as_json(error.body, error.status)
    if not reply.prepared:
        reply.headers.update(_cors(request, service))
    return reply


def _cors(request: web.BaseRequest, service: Service) -> dict[str, str]:
    if not header(request, "Origin") or not service.access.allows_origin(request):
        return {}
    return {
        "Access-Control-Allow-Origin": header(request, "Origin"),
        "Access-Control-Allow-Headers": "Authorization, *",
        "Vary": "Origin",
    }


async def _answer(
    request: web.BaseRequest, parts: tuple[str, ...], service: Service
) -> web.StreamResponse:
    if not service.access.allows_origin(request):
        raise ApiError("This origin is not in server.origins.", None, None, HTTPStatus.FORBIDDEN)
    if request.method == "OPTIONS":
        return web.Response(status=HTTPStatus.NO_CONTENT, headers=HEADERS)
    if not service.access.may_speak(request):
        message = "Incorrect API key provided: it is the server's token."
        raise ApiError(message, None, "invalid_api_key", HTTPStatus.UNAUTHORIZED)
    match request.method, parts:
        case "GET", ("models",):
            return as_json({"object": "list", "data": _MODELS})
        case "GET", ("models", name):
            if model := next((model for model in _MODELS if model["id"] == name), None):
                return as_json(model)
            raise ApiError(
                "There is no such model.", "model", "model_not_found", HTTPStatus.NOT_FOUND
            )
        case "POST", ("audio", route) if route in _TASKS:
            return await _take_file(request, _TASKS[route], service)
        case _, ("audio", route) if route in _TASKS:
            raise ApiError("This route takes POST.", None, None, HTTPStatus.METHOD_NOT_ALLOWED)
    raise ApiError("There is no such route here.", None, "unknown_url", HTTPStatus.NOT_FOUND)


async def _take_file(request: web.BaseRequest, task: str, service: Service) -> web.StreamResponse:
    if service.uploads >= (limit := service.settings.max_uploads):
        message = f"This server takes at most {limit} files at once."
        raise ApiError(message, None, "rate_limit_exceeded", HTTPStatus.TOO_MANY_REQUESTS)
    service.uploads += 1
    path = None
    try:
        with tempfile.NamedTemporaryFile(prefix="s2tt-upload-", delete=False) as file:
            path = Path(file.name)
            form = await read_form(request, file, service.settings.max_upload_mb)
        job = _job(form, path, task, service)
        async with aclosing(_steps(request, job, service)) as steps:
            if _is_set(form, "stream"):
                return await _stream(request, steps, _is_set(form, "progress"), service)
            (outcome,) = [step async for step in steps if isinstance(step, Outcome)]
        return _reply(outcome, form, job, task)
    finally:
        service.uploads -= 1
        if path:
            with suppress(OSError):
                path.unlink()


def _is_set(form: Form, field: str) -> bool:
    return form.get(field).lower() in ("true", "1")


def _job(form: Form, path: Path, task: str, service: Service) -> Job:
    """`model` and `temperature` are accepted, and change nothing."""
    languages, format_name = service.languages, form.get("response_format", "json")
    if format_name not in replies.FORMATS:
        message = f"response_format must be one of {', '.join(replies.FORMATS)}."
        raise ApiError(message, "response_format", "unsupported_value")
    granularities = set(form.fields.get("timestamp_granularities", ()))
    if granularities and (granularities - {"word", "segment"} or format_name != "verbose_json"):
        message = "timestamp_granularities takes word and segment, and needs verbose_json."
        raise ApiError(message, "timestamp_granularities")
    param, hints = "language", form.fields.get("languages", [])
    try:
        spoken = form.get("language", hints[0] if len(hints) == 1 else AUTO)
        is_open = spoken == AUTO and service.can_detect
        source = (
            AUTO
            if is_open
            else languages.code(languages.usual_pair[0] if spoken == AUTO else spoken)
        )
        param, wanted = "to", form.get("to", "en" if task == "translate" else AUTO)
        target = AUTO if wanted == AUTO else languages.code(wanted)
        if target not in (AUTO, source) and (source, target) != (AUTO, "en"):
            languages.check(source, [target])
    except Refusal as refusal:
        raise ApiError(str(refusal), param, "unsupported_language") from refusal
    is_page = _is_set(form, "progress")
    return Job(
        path=str(path),
        name=form.name,
        source=source,
        target=target,
        sources=[code for code in languages.offered if languages.serves(code, target)],
        prompt=form.get("prompt"),
        terms=[term[:100] for term in form.fields.get("keywords", ())],
        formats=list(WRITERS) if is_page else [format_name] * (format_name in ("srt", "vtt")),
    )


async def _steps(
    request: web.BaseRequest, job: Job, service: Service
) -> AsyncGenerator[_Step, None]:
    """None comes once a second while nothing else does. The job ends if the client leaves."""
    steps = service.upload_worker.run(run_job, job)
    step = asyncio.ensure_future(anext(steps, None))
    try:
        while request.transport and not request.transport.is_closing():
            await asyncio.wait([step], timeout=_POLL_S)
            if not step.done():
                yield None
            elif (item := step.result()) is None:
                return
            else:
                yield item
                step = asyncio.ensure_future(anext(steps, None))
        raise ConnectionResetError
    except InputError as error:
        raise ApiError(str(error), "file") from error
    except S2ttError as error:
        log.error("an upload failed: %s", error)
        message = "The file could not be translated; the server's log says why."
        raise ApiError(message, None, None, HTTPStatus.INTERNAL_SERVER_ERROR) from error
    finally:
        step.cancel()
        await asyncio.wait([step])
        await steps.aclose()


def _reply(outcome: Outcome, form: Form, job: Job, task: str) -> web.Response:
    format_name = form.get("response_format", "json")
    if format_name == "json":
        return as_json(replies.as_short(outcome))
    if format_name == "verbose_json":
        known = next((code for code in (job.target, job.source) if code != AUTO), UNDETERMINED)
        granularities = form.fields.get("timestamp_granularities", ["segment"])
        return as_json(replies.as_verbose(outcome, task, known, granularities))
    text = f"{replies.text_of(outcome)}\n" if format_name == "text" else outcome.files[format_name]
    reply = response(text.encode(errors="replace"), "text/plain; charset=utf-8")
    reply.headers["S2tt-Gaps"] = str(len(outcome.gaps))
    return reply


async def _stream(
    request: web.BaseRequest, steps: AsyncIterator[_Step], with_progress: bool, service: Service
) -> web.StreamResponse:
    """Server-sent events. An error before the first one is an ordinary reply."""
    headers = {"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}
    reply, last = web.StreamResponse(headers=HEADERS | headers | _cors(request, service)), ""

    async def send(event: dict[str, Any] | None) -> None:
        await reply.prepare(request)
        await reply.write(f"data: {json.dumps(event)}\n\n".encode() if event else b":\n\n")

    try:
        async for step in steps:
            if isinstance(step, Segment):
                delta = gap_between(last, step.translation.text) + step.translation.text
                more = {"language": step.target_language, "segment": step.to_dict()}
                await send(
                    {"type": "transcript.text.delta", "delta": delta}
                    | (more if with_progress else {})
                )
                last = step.translation.text or last
            elif isinstance(step, Outcome):
                done = replies.as_short(step) | {"type": "transcript.text.done", "usage": None}
                await send(done | ({"files": step.files} if with_progress else {}))
            elif with_progress or reply.prepared:
                await send(
                    {"type": "duration", "seconds": step} if with_progress and step else None
                )
    except ApiError as error:
        if not reply.prepared:
            raise
        await send(error.body)
    await reply.write_eof()
    return reply
