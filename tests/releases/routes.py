"""The server's part of a surface, as a client sees it. A release's new routes are added here."""

import json
import re
from uuid import uuid4

from tests.support.places import HARBOUR
from tests.support.server import END, frames, pcm, receive, start_message, until_closed

PREFIXES = ("http ", "websocket ")
_PATHS = (
    "/",
    "/view/ROOM",
    "/overlay/ROOM",
    "/health",
    "/metrics",
    "/v1/languages",
    "/v1/rooms/ROOM",
    "/v1/rooms/ROOM/qr.svg",
)
_SPEECH_BYTES = 4 * 2 * 16_000
_TYPES = {
    dict: "object",
    list: "list",
    str: "text",
    bool: "boolean",
    int: "number",
    float: "number",
}
# Whether these lists have items depends on the models. The stored results cover their fields.
_MAY_BE_EMPTY = ("words[].alternatives", "translation.doubts")


def surface(server):
    room, speech = uuid4().hex, pcm(HARBOUR)[:_SPEECH_BYTES]
    found = _speaking(server, room, speech) | _starts(server) | _refusals(server)
    return found | _vosk(server, speech) | _http(server, room)


def _fields(content, place="", closed=_MAY_BE_EMPTY):
    if place and content is not None:
        yield f"{place}: {_TYPES[type(content)]}"
    if isinstance(content, dict):
        for key, value in content.items():
            yield from _fields(value, f"{place}.{key}".lstrip("."), closed)
    elif isinstance(content, list) and not place.endswith(closed):
        for item in content:
            yield from _fields(item, f"{place}[]", closed)


def _shape(*contents, closed=_MAY_BE_EMPTY):
    return {"fields": sorted({f for content in contents for f in _fields(content, "", closed)})}


def _by_type(route, events):
    """A partial may have no words yet."""
    return {
        f"websocket {route} sends {kind}": _shape(
            *(event for event in events if event["type"] == kind),
            closed=("words", "doubts") if kind == "partial" else _MAY_BE_EMPTY,
        )
        for kind in {event["type"] for event in events}
    }


def _until(socket, kind):
    events = [receive(socket)]
    while events[-1]["type"] not in (kind, "error"):
        events.append(receive(socket))
    return events


def _speaking(server, room, speech):
    with server.connect(f"/v1/rooms/{room}?to=fr") as viewer, server.start(room=room) as speaker:
        spoken = [receive(speaker)]
        assert spoken[0]["type"] == "ready", spoken
        with server.start(room=room) as rival:
            taken = receive(rival).get("code")
        # Half of the speech is no whole sentence, so it gives a partial and no final.
        speaker.send(speech[: len(speech) // 2])
        spoken += _until(speaker, "partial")
        speaker.send(speech[len(speech) // 2 :])
        speaker.send(END)
        spoken += until_closed(speaker)
        watched = _until(viewer, "final")
        viewer.send("{}")
        watched += _until(viewer, "error")
    return {
        **_by_type("/v1/translate", spoken),
        **_by_type("/v1/rooms/ROOM", watched),
        "websocket /v1/translate refuses a second speaker": {"code": taken},
        "websocket /v1/rooms/ROOM refuses a message": {"code": watched[-1]["code"]},
    }


def _starts(server):
    starts = {
        "sample_rate alone": {"sample_rate": 8000},
        "the highest sample_rate": {"sample_rate": 192_000},
        "from auto": {"from": "auto"},
        "from and to": {"from": "en", "to": ["de", "en"]},
        "to as text": {"to": "de"},
        "nulls": {"from": None, "to": None, "room": None},
    }
    found = {}
    for name, fields in starts.items():
        with server.connect() as socket:
            socket.send(json.dumps({"type": "start", "sample_rate": 16_000} | fields))
            reply = receive(socket)
            if reply["type"] == "ready":
                echoed = {key: reply.get(key) for key in ("from", "to") if fields.get(key)}
                found[f"websocket /v1/translate takes a start with {name}"] = echoed
                socket.send(END)
            until_closed(socket)
    return found


def _refusals(server):
    faults = {
        "broken JSON": "{",
        "audio before start": b"\0\0",
        "a wrong sample_rate": start_message(sample_rate=0),
        "a wrong language": start_message(to=["no such language"]),
        "a wrong room": start_message(room=""),
    }
    found = {}
    for name, frame in faults.items():
        with server.connect() as socket:
            socket.send(frame)
            reply = receive(socket)
        found[f"websocket /v1/translate refuses {name}"] = {"code": reply.get("code")}
        found |= _by_type("/v1/translate", [reply]) if reply["type"] == "error" else {}
    return found


def _vosk(server, speech):
    found = {}
    for name, more in (("words", {"words": 1}), ("alternatives", {"max_alternatives": 2})):
        with server.connect("/?from=en&to=de") as socket:
            socket.send(json.dumps({"config": {"sample_rate": 16_000, "phrase_list": []} | more}))
            replies = []
            for frame in (*frames(speech, _SPEECH_BYTES // 2), '{"reset": 1}', '{"eof": 1}'):
                socket.send(frame)
                replies.append(receive(socket))
            until_closed(socket)
        found[f"websocket / replies with {name}"] = _shape(*replies)
    return found


def _http(server, room):
    found = {}
    for path in _PATHS:
        status, body = server.get(path.replace("ROOM", room))
        if status != 200:
            continue
        if body.startswith("{"):
            traits = _shape(json.loads(body))
        elif path == "/metrics":
            traits = {"fields": sorted(re.findall(r"# TYPE (s2tt_\w+(?<!_created) \w+)", body))}
        else:
            traits = {"kind": re.search(r"<(html|svg)\b", body)[1]}
        found[f"http {path}"] = traits
    return found
