"""The editor's server. It listens on loopback, and answers only the link that it prints."""

import asyncio
import hmac
import json
import logging
import secrets
import signal
import webbrowser
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from urllib.parse import quote

from filelock import FileLock, Timeout
from websockets import ConnectionClosed, Request, Response
from websockets.asyncio.server import ServerConnection, serve

from s2tt._apps.review.assistant import EditorModels
from s2tt._apps.review.document import POST_EDITS, Document
from s2tt._apps.review.editor_api import SLOW, EditorApi, EditorRequest
from s2tt._apps.review.edits import edits_path
from s2tt._apps.review.sound import Sound, find_recording
from s2tt._apps.server.address import Address
from s2tt._apps.server.responses import page, pages, plain, response
from s2tt._base.atomic import reporting_writes
from s2tt._base.errors import ConfigurationError, S2ttError, describe_error
from s2tt._base.text.structured import validated
from s2tt._config.schema import Config
from s2tt._io.subtitles.formats import WRITERS, extension_of

log = logging.getLogger(__name__)

_HOST = "127.0.0.1"
_OWN, _SHARED = "s2tt._apps.review", "s2tt._apps.server"


def run_editor(config: Config, result: Path, audio: Path | None, port: int, browse: bool) -> None:
    document, edits = Document(result, config.output), edits_path(result)
    audio = audio or find_recording(result)
    if audio is None:
        log.warning("the recording of %s was not found: give --audio to hear it", result)
    sound = Sound(audio, document.stored.audio_track) if audio else None
    editor = _Editor(document, EditorModels(config), sound)
    lock = FileLock(edits.with_name(f".{edits.name}.lock"), timeout=0)
    with reporting_writes(edits):
        try:
            lock.acquire()
        except Timeout as error:
            raise ConfigurationError(
                f"{result} is already open in another `s2tt review`"
            ) from error
    logging.getLogger("websockets.server").disabled = True
    try:
        asyncio.run(editor.serve(port, browse))
    finally:
        lock.release()


class _Editor:
    def __init__(self, document: Document, models: EditorModels, sound: Sound | None) -> None:
        self._document, self._sound = document, sound
        self._api, self._key = (
            EditorApi(document, models, bool(sound)),
            secrets.token_urlsafe(16),
        )

    async def serve(self, port: int, browse: bool) -> None:
        try:
            server = await serve(
                self._handle_socket,
                _HOST,
                port,
                process_request=self._process_request,
                server_header=None,
                close_timeout=1,
            )
        except OSError as error:
            raise ConfigurationError(
                f"cannot listen on {_HOST}:{port}: {describe_error(error)}"
            ) from error
        loop, stopping = asyncio.get_running_loop(), asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))
        link = f"http://{_HOST}:{next(iter(server.sockets)).getsockname()[1]}/#key={self._key}"
        log.info("Edit at %s (Ctrl-C ends; every edit is saved)", link)
        if browse:
            loop.run_in_executor(None, webbrowser.open, link)
        await stopping.wait()
        server.close()
        with suppress(TimeoutError):
            await asyncio.wait_for(server.wait_closed(), 2)

    async def _process_request(self, _: ServerConnection, request: Request) -> Response | None:
        address, originals = Address.of(request), self._document.originals
        match address.parts:
            case ():
                return page(_OWN, "review.html", "; frame-ancestors 'none'")
            case ("static", name):
                home = next((p for p in (_OWN, _SHARED) if name in pages(p)), None)
                return page(home, name) if home else plain(HTTPStatus.NOT_FOUND)
        if not hmac.compare_digest(address.query.get("key", "").encode(), self._key.encode()):
            return plain(HTTPStatus.UNAUTHORIZED)
        match address.parts:
            case ("edit",):
                return None
            case ("sound", place) if self._sound and place in map(str, range(len(originals))):
                segment = originals[int(place)]
                return response(
                    await asyncio.to_thread(self._sound.wav, segment.start, segment.end),
                    "audio/wav",
                )
            case ("export", name) if name in (*WRITERS, POST_EDITS):
                return await asyncio.to_thread(self._export, name)
        return plain(HTTPStatus.NOT_FOUND)

    def _export(self, name: str) -> Response:
        ending = f"{name}.jsonl" if name == POST_EDITS else f"reviewed.{extension_of(name)}"
        reply = response(
            self._document.export(name).encode(errors="replace"), "application/octet-stream"
        )
        file = quote(f"{self._document.title}.{ending}", safe="", errors="replace")
        reply.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{file}"
        return reply

    async def _handle_socket(self, socket: ServerConnection) -> None:
        """Edits are saved in order. Model requests run concurrently, so that they delay no edit."""
        async with asyncio.TaskGroup() as slow:
            with suppress(ConnectionClosed):
                async for message in socket:
                    number, content = json.loads(message)
                    answering = self._answer(socket, number, content)
                    if content.get("type") in SLOW:
                        slow.create_task(answering)
                    else:
                        await answering

    async def _answer(self, socket: ServerConnection, number: int, content: object) -> None:
        try:
            answer = await asyncio.to_thread(
                self._api.answer, validated(EditorRequest, content, "the request")
            )
        except S2ttError as error:
            answer = {"error": str(error)}
        except Exception as error:
            log.error("%s", describe_error(error), exc_info=log.isEnabledFor(logging.DEBUG))
            answer = {"error": describe_error(error)}
        with suppress(ConnectionClosed):
            await socket.send(json.dumps([number, answer]))
