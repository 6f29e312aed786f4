"""The three protocols, over real sockets and with the default engines."""

import json
import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile

import numpy as np
import pytest

from s2tt import client
from s2tt._values.samples import to_pcm
from tests.support import audio
from tests.support.places import HARBOUR, MEETING
from tests.support.server import (
    finals,
    frames,
    is_partial,
    pcm,
    receive,
    running,
    speak,
    translated,
    until,
    until_closed,
    wait_until,
)

SENTENCE = pcm(HARBOUR)[:100_000]


def test_speech_at_its_own_pace_gives_partials_that_keep_their_promises(server):
    speaker = server.start(to=["fr", "de"])
    # A server that is behind skips partials, so the first is waited for.
    speaker.send(SENTENCE[:50_000])
    events = until(speaker, is_partial)
    events += speak(speaker, bytes(32_000) + pcm(MEETING), pause_s=0.1)
    assert (events[0]["type"], events[-1]["type"]) == ("ready", "done")
    assert {event["type"] for event in events[1:-1]} == {"partial", "final"}
    assert "bibliothèque" in translated(events)
    assert "Bibliothek" in translated(events, "de")
    assert [s["source"] for s in finals(events)] == [s["source"] for s in finals(events, "de")]
    promised, open_id = [], 0
    for event in (event for event in events if event.get("language") == "fr"):
        segment, is_final = event["segment"], event["type"] == "final"
        words = [word["word"] for word in segment["translation"]["words"]]
        assert (segment["id"], words[: len(promised)]) == (open_id, promised)
        promised = [] if is_final else words[: segment["translation"]["stable"]]
        open_id += is_final


def test_another_rate_and_a_language_to_detect(server):
    thrice = to_pcm(np.repeat(audio.read(HARBOUR), 3))
    events = speak(server.start(sample_rate=48000, to="fr", **{"from": "auto"}), thrice, 96_000)
    assert "navire" in translated(events)
    assert finals(events)[-1]["end"] == pytest.approx(9.1, abs=0.3)


def test_frames_of_odd_length_and_a_wav_header_change_nothing(server, tmp_path):
    wav = audio.write(tmp_path / "a.wav", audio.read(HARBOUR)[:50_000]).read_bytes()
    for data, size in ((SENTENCE, 3201), (wav, 3200), (wav, 31)):
        (segment,) = finals(speak(server.start(), data, size))
        assert segment["source"]["text"].startswith("The ship left")
        assert segment["start"] == pytest.approx(0.6, abs=0.1)


def test_a_room_serves_each_viewer_in_their_language_and_remembers(server):
    with server.connect("/v1/rooms/hall?to=de") as german:
        wait_until(lambda: server.metric("s2tt_viewers") == 1)
        events = speak(server.start(room="hall"), SENTENCE)
        while (event := receive(german))["type"] != "final":
            assert event["language"] == "de"
    assert "Schiff" in event["segment"]["translation"]["text"]
    assert finals(events, "de") == []
    events += speak(server.start(room="hall"), SENTENCE)
    with server.connect("/v1/rooms/hall?to=fr") as late:
        assert finals([receive(late), receive(late)]) == finals(events)
    assert [segment["id"] for segment in finals(events)] == [0, 1]


def test_the_room_gets_the_last_words_of_a_speaker_who_vanished(server):
    with server.connect("/v1/rooms/gone?to=fr") as viewer:
        speaker = server.start(room="gone")
        before = receive(speaker) and server.metric("s2tt_audio_seconds_total")
        speaker.send(SENTENCE[:90_000])
        wait_until(lambda: server.metric("s2tt_audio_seconds_total") > before)
        speaker.socket.shutdown(2)
        while (event := receive(viewer))["type"] != "final":
            pass
    assert "navire" in event["segment"]["translation"]["text"]
    wait_until(lambda: server.metric("s2tt_streams") == 0)


def test_a_vosk_client_gets_one_reply_to_each_frame(server):
    with server.connect("/") as socket:
        socket.send('{ "config" : { "sample_rate" : 16000 } }')
        replies = []
        for frame in (*frames(pcm(HARBOUR), 6400), '{"reset" : 1}', SENTENCE, '{"eof" : 1}'):
            socket.send(frame)
            replies.append(receive(socket))
        assert until_closed(socket) == []
    results = [reply for reply in replies if "partial" not in reply]
    assert all(set(reply) == {"partial"} for reply in replies if reply not in results)
    assert " ".join(result["text"] for result in results).count("The ship left") == 2
    assert "navire" in results[0]["translation"]["text"]
    assert set(results[0]["result"][0]) == {"conf", "start", "end", "word"}


def test_a_vosk_client_may_omit_its_rate_and_ask_for_alternatives(server):
    with server.connect("/?to=de") as socket:
        socket.send(json.dumps({"config": {"max_alternatives": 3, "words": False}}))
        socket.send(to_pcm(audio.read(HARBOUR)[:44_000:2]))
        socket.send(json.dumps({"eof": 1}))
        _, reply = until_closed(socket)
    assert set(reply["alternatives"][0]) == {"confidence", "text"}
    assert "Hafen" in reply["translation"]["text"]


def test_the_python_client(server):
    with client.Speaker(server.url, sample_rate=16000, source_language="en", room="a b") as speaker:
        speaker.send(SENTENCE)
        speaker.end()
        (final,) = (event for event in speaker if event.is_final)
    assert speaker.viewer_url == f"{server.url}/view/a%20b"
    assert "navire" in final.segment.translation.text
    assert next(client.watch(server.url, "a b", "fr")) == final
    with pytest.raises(client.ServerError, match="this server offers") as raised:
        client.Speaker(server.url, sample_rate=16000, target_languages=["ja"])
    assert raised.value.code == "bad_language"


def test_health_and_metrics(server):
    assert json.loads(server.get("/health")[1])["status"] == "ok"
    before = server.metric("s2tt_audio_seconds_total")
    speak(server.start(), bytes(32_000))
    assert server.metric("s2tt_audio_seconds_total") == pytest.approx(before + 1)
    assert [server.get(path)[0] for path in ("/x", "/static/..%2Fsite.py")] == [404, 404]


def test_sigterm_finishes_open_segments():
    with running() as server, ThreadPoolExecutor() as pool:
        viewer = pool.submit(list, client.watch(server.url, "hall", "fr"))
        speaker = server.start(room="hall")
        speaker.send(SENTENCE[:80_000])
        wait_until(
            lambda: server.metric("s2tt_audio_seconds_total") * server.metric("s2tt_viewers")
        )
        server.process.send_signal(signal.SIGTERM)
        events = until_closed(speaker)
        assert "navire" in translated(list(takewhile(lambda e: e["type"] != "done", events)))
        assert events[-1]["type"] == "done"
        assert viewer.result()[-1].is_final
        assert server.process.wait(60) == 0
