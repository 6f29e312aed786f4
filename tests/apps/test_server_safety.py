"""Wrong clients are told why, and disturb nobody."""

import asyncio
import json
import socket as sockets
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
from aiohttp import web
from websockets import InvalidStatus
from websockets.asyncio.client import connect

from s2tt import client
from s2tt._apps.server.outbox import Outbox
from s2tt._apps.server.responses import listen
from s2tt._apps.server.rooms.room import Room
from s2tt._apps.server.stores.entries import FINAL, Entry, Store
from s2tt._apps.server.stores.journal import Journal
from tests.support import audio
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR
from tests.support.server import (
    pcm,
    receive,
    running,
    speak,
    start_message,
    translated,
    until_closed,
    wait_until,
)

TOKEN = "open-sesame-é"
SENTENCE = pcm(HARBOUR)[:100_000]
LIGHT = ("--from=en", "--to=en", "--recognizer=pocketsphinx")
START = start_message()
WRONG = [
    ("/v1/translate", ["{not json"], "bad_json"),
    ("/v1/translate", ["[" * 100_000], "bad_json"),
    ("/v1/translate", ["[1]"], "bad_json"),
    ("/v1/translate", [bytes(320)], "start_expected"),
    ("/v1/translate", ['{"type": "end"}'], "start_expected"),
    ("/v1/translate", ['{"type": "start"}'], "bad_sample_rate"),
    *(
        ("/v1/translate", [start_message(sample_rate=r)], "bad_sample_rate")
        for r in (0, "x", 1e999)
    ),
    *(
        ("/v1/translate", [start_message(to=t)], "bad_language")
        for t in ([], [3], ["\ud800"], ["ja"])
    ),
    ("/v1/translate", [start_message(**{"from": "../model"})], "bad_language"),
    ("/v1/translate", [start_message(model="/models/other")], "bad_message"),
    ("/v1/translate", [start_message(room="../a")], "bad_room"),
    ("/v1/translate", [start_message(room="busy")], "room_taken"),
    ("/v1/translate", [START, START], "bad_message"),
    ("/v1/translate", [START, "{not json"], "bad_json"),
    ("/v1/translate", [START, bytes(2**20 + 2)], "frame_too_large"),
    ("/v1/translate", [start_message(resume="a.aGFsbA==")], "bad_resume"),
    ("/v1/translate", [start_message(resume=["a"])], "bad_resume"),
    ("/v1/translate", [start_message(terms="Morrel")], "bad_message"),
    ("/v1/translate", [start_message(mask=["x" * 101])], "bad_message"),
    ("/v1/translate", [start_message(offset=-1)], "bad_message"),
    ("/v1/rooms/busy?to=xx", [], "bad_language"),
    ("/v1/rooms/busy?to=fr", [bytes(320)], "viewers_cannot_speak"),
    ("/", ['{"config": {"model": "/models/other"}}'], "bad_message"),
    ("/", ["{eof"], "bad_json"),
]


def run_async(coroutine):
    """On a thread of its own, because the browser's driver may be running a loop on this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def refusal(socket, *frames):
    with socket:
        for frame in frames:
            socket.send(frame)
        last = until_closed(socket)[-1]
    assert (last["type"], bool(last["message"])) == ("error", True)
    return last["code"]


@pytest.fixture(scope="module")
def locked():
    with running(*LIGHT, env={"S2TT_TOKEN": TOKEN}, origins="https://example.org") as server:
        yield server
        assert "sesame" not in server.log


def test_wrong_clients_are_refused_while_another_goes_on(server, tmp_path):
    stereo = audio.write(tmp_path / "a.wav", audio.silence(1), layout="stereo").read_bytes()
    speaker = server.start(room="busy")
    assert receive(speaker)["type"] == "ready"
    speaker.send(SENTENCE[:40_000])
    for path, frames, code in (*WRONG, ("/v1/translate", [START, stereo], "bad_audio")):
        assert refusal(server.connect(path), *frames) == code, str(frames)[:80]
    vanishing = server.start()
    receive(vanishing)
    vanishing.send(SENTENCE)
    vanishing.socket.shutdown(sockets.SHUT_RDWR)
    assert "navire" in translated(speak(speaker, SENTENCE[40_000:]))
    wait_until(lambda: server.metric("s2tt_streams") == 0)
    assert "error" not in server.log


def test_each_limit_has_its_error():
    with running(*LIGHT, max_streams=2, max_viewers=1, max_rooms=1, idle_s=8) as server:
        silent, first = server.connect(), server.start(to=["en"], room="one")
        assert receive(first)["type"] == "ready"
        assert refusal(server.start(to=["en"], room="two")) == "too_many_rooms"
        second = server.start(to=["en"])
        assert receive(second)["type"] == "ready"
        assert refusal(server.start(to=["en"])) == "too_many_streams"
        with server.connect("/v1/rooms/one"):
            wait_until(lambda: server.metric("s2tt_viewers") == 1)
            assert refusal(server.connect("/v1/rooms/one")) == "too_many_viewers"
        assert [refusal(socket) for socket in (silent, first, second)] == ["idle"] * 3
        with server.start(to=["en"], room="two") as later:
            assert receive(later)["type"] == "ready"


def test_the_token_speaks_and_a_viewers_key_only_watches_its_room(locked):
    with client.Speaker(locked.url, sample_rate=16000, room="hall", token=TOKEN) as speaker:
        key = urlsplit(speaker.viewer_url).fragment.removeprefix("key=")
        speaker.send(SENTENCE)
        speaker.end()
        final = list(speaker)[-1]
    assert next(client.watch(locked.url, "hall", "en", key=key)) == final
    for path in ("/v1/translate", "/", "/v1/rooms/other"):
        for query in ("", "?token=wrong", f"?token={key}", f"?key={key}"):
            assert refusal(locked.connect(path + query)) == "unauthorized"
    assert refusal(locked.connect("/v1/rooms/hall")) == "unauthorized"
    paths = ("/metrics", "/v1/rooms/hall/qr.svg", f"/v1/rooms/hall/qr.svg?key={key}", "/health")
    assert [locked.get(path)[0] for path in paths] == [401, 401, 200, 200]


def test_only_our_own_pages_and_listed_sites_may_connect(server, locked):
    for target, origin in ((server, server.url), (locked, "https://example.org")):
        target.connect(origin=origin).close()
    for origin in ("https://example.org", "null", "http://127.0.0.1:1"):
        with pytest.raises(InvalidStatus, match="403"):
            server.connect(origin=origin)


def test_a_foreign_name_for_this_machine_is_no_proof_of_origin(server):
    port = urlsplit(server.url).port

    async def visit():
        line = sockets.create_connection(("127.0.0.1", port))
        await connect(f"ws://example.org:{port}/", sock=line, origin=f"http://example.org:{port}")

    with pytest.raises(InvalidStatus, match="403"):
        run_async(visit())


def test_tls_and_a_bearer_token(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *options.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    with running(*LIGHT, "--tls-certificate", certificate, "--tls-key", key, token="t") as server:
        trust, bearer = (
            ssl.create_default_context(cafile=certificate),
            {"Authorization": "Bearer t"},
        )
        with server.connect(ssl=trust, additional_headers=bearer) as socket:
            socket.send(start_message(to=["en"], room="hall"))
            assert receive(socket)["viewer_url"].startswith("https://127.0.0.1")
        with pytest.raises(client.ServerError, match="certificate"):
            client.Speaker(server.url, sample_rate=16000)


def test_an_unsafe_or_impossible_start_is_refused(server):
    assert_one_error(s2tt("serve", "--host", "0.0.0.0"), 2, "--token", "--allow-anonymous")
    assert_one_error(s2tt("serve", "--tls-certificate", HARBOUR), 2, "harbour.flac", "PEM")
    assert_one_error(s2tt("serve", *LIGHT, "--port", urlsplit(server.url).port), 2, "cannot listen")


def test_a_viewer_who_does_not_read_is_let_go_and_holds_up_nobody():
    async def scene():
        room, outlets = Room("hall", Journal(Store())), []

        async def admit(request):
            socket = web.WebSocketResponse(compress=False)
            await socket.prepare(request)
            outlets.append(Outbox(socket))
            room.add_viewer(outlets[-1], "fr")
            await socket.receive()
            return socket

        runner = await listen(admit, "127.0.0.1", 0)
        url = f"ws://127.0.0.1:{runner.addresses[0][1]}"
        stalled, reader = [await connect(url, proxy=None) for _ in range(2)]
        stalled.transport.pause_reading()
        for number in range(400):
            text = json.dumps([number, "x" * 100_000])
            room.publish(Entry(FINAL, "talk", text, number, "fr"))
            assert await reader.recv() == text
        for link in (stalled, reader):
            link.transport.abort()
        await runner.cleanup()
        return [outbox.refusal.done() and outbox.refusal.result().code for outbox in outlets]

    assert run_async(scene()) == ["too_slow", False]
