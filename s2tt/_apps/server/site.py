"""Plain HTTP: the pages, and what they and monitoring ask for."""

import io
from http import HTTPStatus

import segno
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from websockets import Request, Response

from s2tt._apps.server.address import Address
from s2tt._apps.server.responses import TYPES, as_json, page, pages, plain, response
from s2tt._apps.server.service import Service
from s2tt._base.text.languages import AUTO
from s2tt._base.version import __version__

_PACKAGE = "s2tt._apps.server"
_LONGEST_LINK = 1000


def respond(request: Request, service: Service) -> Response:
    access = service.access
    match Address.of(request).parts:
        case ():
            return page(_PACKAGE, "speaker.html", "; frame-ancestors 'none'")
        case ("view", _):
            return page(_PACKAGE, "viewer.html")
        case ("overlay", _):
            return page(_PACKAGE, "overlay.html")
        case ("static", name) if name in pages(_PACKAGE):
            return page(_PACKAGE, name)
        case ("health",):
            return as_json({"status": "ok", "version": __version__})
        case ("metrics",):
            if not access.may_speak(request):
                return plain(HTTPStatus.UNAUTHORIZED)
            return response(generate_latest(service.metrics.registry), CONTENT_TYPE_LATEST)
        case ("v1", "languages"):
            languages = service.languages
            source, target = languages.usual_pair
            offer = {"pairs": languages.offered, "from": source, "to": target}
            return as_json(offer | {"needs_token": access.needs_token})
        case ("v1", "rooms", name, *rest) if rest in ([], ["qr.svg"]):
            if not access.may_watch(request, name):
                return plain(HTTPStatus.UNAUTHORIZED)
            return _qr_code(access.viewer_url(request, name)) if rest else _room(name, service)
    return plain(HTTPStatus.NOT_FOUND)


def _room(name: str, service: Service) -> Response:
    room = service.rooms.get(name)
    source = (room and room.source_language) or AUTO
    targets = service.languages.targets(source)
    state = {"live": bool(room and room.has_speaker), "from": source, "languages": targets}
    threshold = service.pipeline.config.output.doubt_threshold
    return as_json(state | {"doubt_threshold": 0.3 if threshold is None else threshold})


def _qr_code(link: str) -> Response:
    if len(link) > _LONGEST_LINK:
        return plain(HTTPStatus.REQUEST_URI_TOO_LONG)
    picture = io.BytesIO()
    segno.make_qr(link, error="m").save(picture, kind="svg", scale=8, light="#fff")
    return response(picture.getvalue(), TYPES["svg"])
