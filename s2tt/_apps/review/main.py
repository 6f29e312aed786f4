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

from aiohttp import WSMsgType, web
from filelock import FileLock, Timeout

from s2tt._apps.review.assistant import EditorModels
from s2tt._apps.review.document import POST_EDITS, Document
from s2tt._apps.review.editor_api import SLOW, EditorApi, EditorRequest
from s2tt._apps.review.edits import edits_path
from s2tt._apps.review.sound import Sound, find_recording
from s2tt._apps.server.address import Address
from s2tt._apps.server.responses import NO_FRAMING, download, listen, page, pages, plain, ranged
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
        runner = await listen(self._respond, _HOST, port)
        loop, stopping = asyncio.get_running_loop(), asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))
        link = f"http://{_HOST}:{runner.addresses[0][1]}/#key={self._key}"
        log.info("Edit at %s (Ctrl-C ends; every edit is saved)", link)
        if browse:
            loop.run_in_executor(None, webbrowser.open, link)
        await stopping.wait()
        await runner.cleanup()

    async def _respond(self, request: web.BaseRequest) -> web.StreamResponse:
        address, originals = Address.of(request), self._document.originals
        match address.parts:
            case ():
                return page(_OWN, "review.html", NO_FRAMING)
            case ("static", name):
                home = next((p for p in (_OWN, _SHARED) if name in pages(p)), None)
                return page(home, name) if home else plain(HTTPStatus.NOT_FOUND)
        if not hmac.compare_digest(address.query.get("key", "").encode(), self._key.encode()):
            return plain(HTTPStatus.UNAUTHORIZED)
        match address.parts:
            case ("edit",):
                return await self._handle_socket(request)
            case ("sound", place) if self._sound and place in map(str, range(len(originals))):
                segment = originals[int(place)]
                wav = await asyncio.to_thread(self._sound.wav, segment.start, segment.end)
                return ranged(request, wav, "audio/wav")
            case ("export", name) if name in (*WRITERS, POST_EDITS):
                ending = f"{name}.jsonl" if name == POST_EDITS else f"reviewed.{extension_of(name)}"
                text = await asyncio.to_thread(self._document.export, name)
                return download(text, f"{self._document.title}.{ending}")
        return plain(HTTPStatus.NOT_FOUND)

    async def _handle_socket(self, request: web.BaseRequest) -> web.WebSocketResponse:
        """Edits are saved in order. Model requests run concurrently, so that they delay no edit."""
        socket = web.WebSocketResponse(compress=False, timeout=1)
        await socket.prepare(request)
        async with asyncio.TaskGroup() as slow:
            async for message in socket:
                if message.type != WSMsgType.TEXT:
                    break
                number, content = json.loads(message.data)
                answering = self._answer(socket, number, content)
                if content.get("type") in SLOW:
                    slow.create_task(answering)
                else:
                    await answering
        return socket

    async def _answer(self, socket: web.WebSocketResponse, number: int, content: object) -> None:
        try:
            answer = await asyncio.to_thread(
                self._api.answer, validated(EditorRequest, content, "the request")
            )
        except S2ttError as error:
            answer = {"error": str(error)}
        except Exception as error:
            log.error("%s", describe_error(error), exc_info=log.isEnabledFor(logging.DEBUG))
            answer = {"error": describe_error(error)}
        with suppress(ConnectionError):
            await socket.send_str(json.dumps([number, answer]))
