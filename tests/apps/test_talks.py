"""A room's talk is stored, translated for late viewers, and given out as a transcript."""

import asyncio
import json
import resource
import socket
import sqlite3
from contextlib import closing

import pytest

from s2tt._apps.server.lan import likeliest
from s2tt._apps.server.stores.entries import FINAL, START, Entry
from s2tt._apps.server.stores.sqlite import SqliteStore
from s2tt._io.subtitles.formats import WRITERS
from s2tt._pipeline.masking import Masks
from tests.apps.test_server_safety import run_async
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR, ROOT
from tests.support.segments import network
from tests.support.server import (
    HARBOUR_WORDS,
    finals,
    heard,
    is_final,
    pcm,
    receive,
    running,
    speak,
    transcript,
    translated,
    until,
    wait_until,
)

SPEECH = pcm(HARBOUR)
SENTENCE = SPEECH[:96_000]


@pytest.fixture(scope="module")
def spoken(server):
    speak(server.start(room="kept"), SENTENCE)
    return finals(speak(server.start(room="kept"), SPEECH))


def test_the_transcript_is_the_latest_talk_in_any_format(server, spoken, tmp_path):
    speak(server.start(room="kept"), b"")
    result = transcript(server, "kept")
    for segment in spoken:
        segment["translation"].pop("stable", None)
    assert (result["version"], result["segments"]) == (1, spoken)
    assert heard(transcript(server, "kept", "to=fr&earlier=1")["segments"]) == HARBOUR_WORDS[:9]
    for name in WRITERS:
        status, text = server.get(f"/v1/rooms/kept/transcript?to=fr&format={name}")
        assert (status, "navire" in text) == (200, True), name
    (tmp_path / "kept.fr.json").write_text(json.dumps(result))
    assert "navire" in s2tt("review", tmp_path / "kept.fr.json", "--export", "srt").stdout
    queries = ("kept/transcript?format=doc", "kept/transcript?to=ja", "%3Cb%3E/transcript")
    assert [server.get(f"/v1/rooms/{query}")[0] for query in queries] == [400] * 3
    assert server.get("/v1/rooms/never/transcript")[0] == 404


def test_a_language_that_nobody_had_asked_for_gets_the_history(server, spoken):
    with server.connect("/v1/rooms/kept?to=de") as late:
        events = [receive(late) for _ in range(1 + len(spoken))]
    assert [segment["id"] for segment in finals(events, "de")] == list(range(1 + len(spoken)))
    assert "Wetter" in translated(events, "de")
    assert transcript(server, "kept", "to=en")["segments"][0]["translation"]["text"].startswith(
        "The ship"
    )


def test_a_talk_has_its_own_terms_and_masks(server):
    wishes = {"room": "own", "terms": ["ship = paquebot"], "mask": ["WEATHER", "île*"]}
    events = speak(server.start(**wishes), SPEECH)
    assert "paquebot" in translated(events)
    shown = json.dumps([events, transcript(server, "own", "to=de")], ensure_ascii=False)
    assert not [word for word in ("weather", "île", "Wetter", "temps") if word in shown]
    assert "***" in translated(events)
    assert "navire" in translated(speak(server.start(), SENTENCE))


def test_masks_take_whole_words_phrases_and_beginnings():
    masks = Masks(["project falcon", "damn*", "idiot", "傻瓜", "(a+"])
    words = ["Project", "Falcon,", "l'idiot", "damned", "idiots:", "a", "project."]
    assert masks.in_words(words) == ["***", "***,", "l'***", "***", "idiots:", "a", "project."]
    assert masks.in_text("他是傻瓜。") == "他是***。"
    heard = masks.in_network(network(("The dam broke", 0.6), ("The damn broke", 0.4)))
    assert [arc.word for arc in heard.slots[1].arcs] == ["dam", "***"]


def test_a_model_that_is_slow_to_come_holds_up_no_other_language(tmp_path):
    # This hub takes connections, and never answers.
    with socket.create_server(("127.0.0.1", 0)) as hub:
        env = {"HF_ENDPOINT": f"http://127.0.0.1:{hub.getsockname()[1]}"}
        slow = "--set=decoders.neural.models.en-it=example/slow"
        with running(slow, env=env, pairs="en-fr,en-it") as server:
            viewer = server.connect("/v1/rooms/hall?to=it&heartbeat=1")
            events = speak(server.start(room="hall"), SENTENCE)
            assert "navire" in translated(events)
            assert until(viewer, lambda event: event.get("loading"))
            assert "error" not in server.log


def test_a_full_disk_is_reported_and_the_subtitles_go_on(tmp_path):
    with running(store=tmp_path) as server, server.start(room="hall") as speaker:
        secret = receive(speaker)["resume"]
        limit = (tmp_path / "talks.sqlite-wal").stat().st_size
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (limit, -1))
        speaker.send(SENTENCE)
        events = until(speaker, lambda event: event["type"] == "notice")
        assert events[-1]["code"] == "store_failing"
        assert "navire" in translated(events if finals(events) else until(speaker, is_final))
        assert '"store": "failing"' in server.get("/health")[1]
        assert "talks.sqlite fails" in server.log
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
        wait_until(lambda: "works again" in server.log)
    with closing(sqlite3.connect(tmp_path / "talks.sqlite")) as database:
        stored = str(database.execute("SELECT text FROM entries").fetchall())
    assert "navire" in stored
    assert secret.partition(".")[0] not in stored


def test_a_store_of_version_1_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "talks.sqlite")) as database:
        database.executescript((ROOT / "tests/stored/talks-1.sql").read_text("utf-8"))
    with running(store=tmp_path, keep_days=36_500) as server:
        result = transcript(server, "hall")
    assert heard(result["segments"]) == HARBOUR_WORDS[:9] + HARBOUR_WORDS[18:]
    assert "paquebot" in result["segments"][0]["translation"]["text"]
    assert [(gap["kind"], gap["start"]) for gap in result["gaps"]] == [("lost", 3)]


def test_an_old_talk_is_deleted_whole(tmp_path):
    async def scene():
        store = SqliteStore(tmp_path, keep_s=0.5)
        await store.append("hall", [Entry(START, "old", "{}"), Entry(FINAL, "old", "a")])
        await asyncio.sleep(0.6)
        await store.append("hall", [Entry(START, "new", "{}"), Entry(FINAL, "old", "b")])
        await store.purge()
        return [entry.talk async for entry in store.backwards("hall")]

    assert run_async(scene()) == ["new"]


def test_a_store_that_cannot_be_used_is_refused_at_the_start(tmp_path):
    with closing(sqlite3.connect(tmp_path / "talks.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    assert_one_error(s2tt("serve", "--store", tmp_path), 2, "talks.sqlite", "version 1, not 2")
    (tmp_path / "talks.sqlite").write_text("These are not talks, and they are left alone." * 9)
    assert_one_error(s2tt("serve", "--store", tmp_path), 2, "talks.sqlite", "not a database")
    assert_one_error(s2tt("serve", "--store", "mysql://127.0.0.1"), 2, "redis://HOST:PORT")


def test_the_viewers_link_has_the_address_of_a_real_adapter():
    adapters = [
        ("Hyper-V Virtual Ethernet Adapter vEthernet (WSL)", "172.29.16.1"),
        ("TAP-Windows Adapter V9", "10.8.0.6"),
        ("Software Loopback Interface 1", "127.0.0.1"),
        ("Intel(R) Wi-Fi 6 AX201 Wi-Fi", "192.168.1.20"),
    ]
    assert likeliest(adapters) == "192.168.1.20"
    assert likeliest(adapters[2:3]) is None
