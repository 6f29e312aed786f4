"""Plain HTTP: the pages, and what they and monitoring ask for."""

import io
from http import HTTPStatus
from urllib.parse import quote, unquote

import segno
from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from s2tt._apps.server.address import Address, room_name
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.responses import (
    NO_FRAMING,
    TYPES,
    as_json,
    download,
    page,
    pages,
    plain,
    response,
)
from s2tt._apps.server.service import Service
from s2tt._apps.server.stores.entries import LIVE, StoreError
from s2tt._apps.server.uploads.routes import serve_openai
from s2tt._base.text.languages import AUTO
from s2tt._base.version import __version__
from s2tt._io.subtitles.formats import WRITERS, extension_of
from s2tt._values.segment import USUAL_THRESHOLD

_PACKAGE = "s2tt._apps.server"
_LONGEST_LINK = 1000


async def respond(request: web.BaseRequest, service: Service) -> web.StreamResponse:
    access, address = service.access, Address.of(request, service.settings.public_url)
    if address.parts[:2] in (("v1", "audio"), ("v1", "models")):
        return await serve_openai(request, address.parts[1:], service)
    if request.method not in ("GET", "HEAD"):
        return plain(HTTPStatus.METHOD_NOT_ALLOWED)
    root = _root(request, address)
    match address.parts:
        case ():
            return page(_PACKAGE, "speaker.html", NO_FRAMING, root)
        case ("upload",):
            return page(_PACKAGE, "upload.html", NO_FRAMING, root)
        case ("view", _):
            return page(_PACKAGE, "viewer.html", root=root)
        case ("overlay", _):
            return page(_PACKAGE, "overlay.html", root=root)
        case ("static", name) if name in pages(_PACKAGE):
            return page(_PACKAGE, name)
        case ("health",):
            store = "failing" if service.journal.is_failing else "ok"
            return as_json({"status": "ok", "version": __version__, "store": store})
        case ("metrics",):
            if not access.may_speak(request):
                return plain(HTTPStatus.UNAUTHORIZED)
            return response(generate_latest(service.metrics.registry), CONTENT_TYPE_LATEST)
        case ("v1", "languages"):
            return _offer(service)
        case ("v1", "rooms", name, *rest) if rest in ([], ["qr.svg"], ["transcript"]):
            if not access.may_watch(request, name):
                return plain(HTTPStatus.UNAUTHORIZED)
            if rest == ["qr.svg"]:
                return _qr_code(access.viewer_url(request, name))
            if not rest:
                return await _room(name, service)
            if not access.allows_host(request):
                return plain(HTTPStatus.FORBIDDEN, "Set server.public_url to this address")
            return await _transcript(name, address.query, service)
    return plain(HTTPStatus.NOT_FOUND)


def _root(request: web.BaseRequest, address: Address) -> str:
    """Relative, so that the pages work under any path of a proxy."""
    path = request.raw_path.partition("?")[0]
    if not address.parts and not path.endswith("/"):
        return f"./{quote(unquote(path.rpartition('/')[2]), safe='')}/"
    return "../" * (len(address.parts) - (not path.endswith("/")))


def _offer(service: Service) -> web.Response:
    source, target = service.languages.usual_pair
    return as_json(
        {
            "pairs": service.languages.offered,
            "from": source,
            "to": target,
            "needs_token": service.access.needs_token,
            "max_upload_mb": service.settings.max_upload_mb,
        }
    )


async def _room(name: str, service: Service) -> web.Response:
    threshold = service.pipeline.config.output.doubt_threshold
    async with service.rooms.using(name) as room:
        await service.rooms.exchange(room)
        source = room.source_language or (room.state.source if room.state else AUTO)
        return as_json(
            {
                "live": room.speaker_presence == LIVE,
                "from": source,
                "languages": service.languages.targets(source),
                "doubt_threshold": USUAL_THRESHOLD if threshold is None else threshold,
                "next_id": room.next_id,
                "is_kept": service.journal.store.is_kept,
            }
        )


async def _transcript(name: str, query: dict[str, str], service: Service) -> web.Response:
    languages, format_name = service.languages, query.get("format", "json")
    earlier = query.get("earlier", "0")
    if format_name not in WRITERS:
        return plain(HTTPStatus.BAD_REQUEST, f"format is one of {', '.join(WRITERS)}")
    if not (earlier.isdecimal() and len(earlier) < 6):
        return plain(HTTPStatus.BAD_REQUEST, "earlier is a number of talks")
    if not service.journal.store.is_kept:
        return plain(HTTPStatus.NOT_FOUND, "This server keeps no talks")
    try:
        language = languages.code(query.get("to", languages.default_target))
        async with service.rooms.using(room_name(name)) as room:
            source = room.state.source if room.state else AUTO
            if not any(language in own for own in room.finals.values()):
                languages.check(AUTO if int(earlier) else source, [language])
            text = await service.transcripts.get(room, language, format_name, int(earlier))
    except Refusal as refusal:
        return plain(HTTPStatus.BAD_REQUEST, str(refusal))
    except StoreError:
        return plain(HTTPStatus.SERVICE_UNAVAILABLE, "The store cannot be read just now")
    if text is None:
        return plain(HTTPStatus.NOT_FOUND, "This room has no such talk")
    reply = download(text, f"{name}.{language}.{extension_of(format_name)}")
    reply.content_type = TYPES["json"] if format_name == "json" else "text/plain"
    reply.charset = "utf-8"
    return reply


def _qr_code(link: str) -> web.Response:
    if len(link) > _LONGEST_LINK:
        return plain(HTTPStatus.REQUEST_URI_TOO_LONG)
    picture = io.BytesIO()
    segno.make_qr(link, error="m").save(picture, kind="svg", scale=8, light="#fff")
    return response(picture.getvalue(), TYPES["svg"])
