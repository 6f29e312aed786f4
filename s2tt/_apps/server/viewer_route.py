"""/v1/rooms/NAME: a room's recent finals, then its events as they come."""

from s2tt._apps.server.address import room_name
from s2tt._apps.server.connection import Connection
from s2tt._apps.server.heartbeats import viewer_heartbeat
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.service import Service
from s2tt._base.text.languages import AUTO


async def serve_viewer(link: Connection, service: Service) -> None:
    name, query, languages = (
        room_name(link.address.parts[-1]),
        link.address.query,
        service.languages,
    )
    language = languages.code(query.get("to", languages.default_target))
    wanted_id = query.get("next_id", "")
    async with service.rooms.using(name) as room:
        languages.check((room.speaker and room.source_language) or AUTO, [language])
        if len(service.viewers) >= (limit := service.settings.max_viewers):
            raise Refusal("too_many_viewers", f"this server takes at most {limit} viewers")
        is_given = wanted_id.isascii() and wanted_id.isdecimal() and len(wanted_id) < 15
        first_id = int(wanted_id) if is_given else room.next_id - service.settings.history
        for text in room.history([language], first_id):
            link.outbox.send(text)
        link.outbox.first_id = min(first_id, room.next_id)
        is_new = language not in room.viewers
        room.add_viewer(link.outbox, language)
        service.viewers[link] = room, language
        try:
            if is_new:
                service.history.fill(room)
                await service.rooms.exchange(room)
            if link.wants_heartbeats:
                link.outbox.send(viewer_heartbeat(service, room, language))
            await link.receive(may_idle=True)
            raise Refusal("viewers_cannot_speak", "a viewer sends nothing")
        finally:
            del service.viewers[link]
            room.remove_viewer(link.outbox, language)
