"""/v1/rooms/NAME: a room's recent finals, then its events as they come."""

from s2tt._apps.server.address import room_name
from s2tt._apps.server.connection import Connection
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.service import Service
from s2tt._base.text.languages import AUTO


async def serve_viewer(link: Connection, service: Service) -> None:
    name, languages = room_name(link.address.parts[-1]), service.languages
    language = languages.code(link.address.query.get("to", languages.default_target))
    room = service.rooms.get(name)
    languages.check((room and room.has_speaker and room.source_language) or AUTO, [language])
    service.rooms.join(name, link.outbox, language)
    try:
        await link.receive(may_idle=True)
        raise Refusal("viewers_cannot_speak", "a viewer sends nothing")
    finally:
        service.rooms.leave(name, link.outbox, language)
