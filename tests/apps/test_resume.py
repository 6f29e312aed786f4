"""A speaker's stream on a link that breaks, and on a server that dies."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from s2tt import client
from s2tt._apps.server.pcm import PcmReader
from s2tt._apps.server.refusal import Refusal
from s2tt._config.loading import load_config
from s2tt._modes.live.audio_queue import Pause
from s2tt._modes.live.streaming_asr import StreamingAsr
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.samples import to_pcm
from tests.support import audio
from tests.support.places import HARBOUR, MEETING
from tests.support.relay import relaying
from tests.support.server import (
    HARBOUR_WORDS,
    PATIENCE_S,
    finals,
    frames,
    heard,
    is_final,
    pcm,
    receive,
    running,
    speak,
    spelt_alike,
    transcript,
    until,
    until_closed,
    wait_until,
)

SPEECH = pcm(HARBOUR)
# Just after the second sentence begins. So short a scrap stays open, however long a test waits.
CUT = 2 * 56_500


def speaking(url, **options):
    return client.Speaker(url, sample_rate=16000, source_language="en", **options)


def finals_of(speaker):
    return [e.segment for e in speaker if isinstance(e, client.Update) and e.is_final]


@pytest.mark.parametrize("room", [None, "taken"])
def test_the_secret_takes_a_stream_over_from_an_open_link(server, room):
    first = server.start(room=room)
    secret = receive(first)["resume"]
    # Half of a sample does not count as received.
    before = server.metric("s2tt_audio_seconds_total")
    first.send(SPEECH[: CUT + 1])
    wait_until(lambda: server.metric("s2tt_audio_seconds_total") > before + 3.5)
    second = server.start(resume=secret)
    ready = receive(second)
    assert (ready["received"], ready["resume"], ready.get("room")) == (CUT // 2, secret, room)
    assert until_closed(first)[-1]["code"] == "taken_over"
    segments = finals(speak(second, SPEECH[CUT:]))
    assert [segment["id"] for segment in segments] == list(range(len(segments)))
    assert heard(segments) == HARBOUR_WORDS
    assert segments[-1]["end"] == pytest.approx(9.1, abs=0.3)
    assert len(secret.partition(".")[0]) >= 32
    assert secret not in server.log


@pytest.mark.parametrize("trouble", ["cut", "silence"])
def test_the_client_goes_on_by_itself_and_loses_no_word(server, trouble):
    with relaying(server.url) as relay, speaking(relay.url, room=trouble) as speaker:
        before = server.metric("s2tt_audio_seconds_total")
        speaker.send(SPEECH[:CUT])
        wait_until(lambda: server.metric("s2tt_audio_seconds_total") > before + 3.5)
        getattr(relay, trouble)()
        speaker.send(SPEECH[CUT:])
        wait_until(lambda: not speaker.is_connected)
        wait_until(lambda: '"live": false' in server.get(f"/v1/rooms/{trouble}")[1])
        speaker.end()
        relay.restore()
        segments = finals_of(speaker)
    assert heard(segments) == HARBOUR_WORDS
    assert [s.id for s in segments] == [s["id"] for s in transcript(server, trouble)["segments"]]


def test_a_client_gives_up_in_the_end(server):
    with relaying(server.url) as relay, speaking(relay.url, retry_s=0.1) as speaker:
        relay.cut()
        with pytest.raises(client.ServerError) as raised:
            list(speaker)
    assert raised.value.code == "connection_lost"


def test_audio_that_is_lost_is_reported_to_everyone(server):
    with server.connect("/v1/rooms/lost?to=fr") as viewer, server.start(room="lost") as first:
        secret = receive(first)["resume"]
        first.send(SPEECH[:96_000])
        until(first, is_final)
        events = speak(server.start(resume=secret, offset=100_000, next_id=1), SPEECH[200_000:])
        seen = until(viewer, lambda event: event["type"] == "error")[-1]
    assert events[0]["received"] == 100_000
    assert (seen["code"], seen["kind"], seen["start"], seen["end"]) == (
        "audio_dropped",
        "lost",
        3,
        6.25,
    )
    assert seen in events
    (last,) = finals(events)
    assert (last["id"], last["start"]) == (1, pytest.approx(6.5, abs=0.2))
    assert [gap["kind"] for gap in transcript(server, "lost")["gaps"]] == ["lost"]


def test_a_stream_that_stops_sending_gets_its_final(server):
    with server.start() as speaker:
        speaker.send(SPEECH[:50_000])
        assert heard(finals(until(speaker, is_final)))[:4] == HARBOUR_WORDS[:4]


@pytest.mark.parametrize("pause", [Pause.STOPPED, Pause.STALLED])
def test_no_words_are_invented_for_a_scrap_at_which_the_audio_stops(pause):
    asr, samples = StreamingAsr(Pipeline(load_config()), "en"), audio.read(HARBOUR)
    before = [*asr.push(samples[: CUT // 2]), *asr.pause(pause, 0.0)]
    after = [*asr.push(samples[CUT // 2 :]), *asr.flush()]
    for updates, words in ((before, HARBOUR_WORDS[:9]), (after, HARBOUR_WORDS[9:])):
        assert spelt_alike(" ".join(update.network.best.text for update in updates)) == words


def test_a_new_speaker_gets_the_room_of_one_whose_link_is_gone(server):
    with relaying(server.url) as relay, speaking(relay.url, room="left", retry_s=0):
        relay.cut()
        wait_until(lambda: '"live": false' in server.get("/v1/rooms/left")[1])
        assert speak(server.start(room="left"), b"")[-1]["type"] == "done"


@pytest.mark.parametrize("store", ["folder", "none"])
def test_a_talk_goes_on_after_the_server_is_killed(tmp_path, store):
    place = tmp_path if store == "folder" else store
    with running(store=place) as first, relaying(first.url) as relay, ThreadPoolExecutor() as pool:
        speaker = speaking(relay.url, room="hall", retry_s=PATIENCE_S)
        segments = pool.submit(finals_of, speaker)
        speaker.send(SPEECH[:CUT])
        seen = next(event for event in client.watch(first.url, "hall", "fr") if event.is_final)
        # Without a store, the client needs a heartbeat to know which audio is done with.
        wait_until(lambda: store == "folder" or speaker._stream._kept_from > CUT // 2)
        first.process.kill()
        speaker.send(SPEECH[CUT:])
        speaker.end()
        with running(store=place) as second:
            relay.target = second.url
            assert heard(segments.result()) == HARBOUR_WORDS
            assert segments.result()[-1].end == pytest.approx(9.1, abs=0.3)
            if store == "folder":
                stored = transcript(second, "hall")["segments"]
                assert (stored[0], heard(stored)) == (seen.segment.to_dict(), HARBOUR_WORDS)
            else:
                assert second.get("/v1/rooms/hall/transcript")[0] == 404


def test_a_whole_long_file_may_be_sent_at_once(server):
    events = speak(server.start(), bytes(32_000 * 302) + SPEECH[:96_000], 2**19)
    (segment,) = finals(events)
    assert (events[-1]["type"], segment["start"]) == ("done", pytest.approx(302.6, abs=0.2))


def read_all(data):
    reader = PcmReader(16000)
    for frame in frames(data, 3001):
        reader.read(frame)
    return reader.received


def test_another_sample_format_is_named(server, tmp_path):
    samples = audio.read(HARBOUR)
    wrong = {
        "float32": samples.astype("<f4").tobytes(),
        "32-bit integers": (samples * 2**31).astype("<i4").tobytes(),
        "big-endian": (samples * 32767).astype(">i2").tobytes(),
        "WebM": audio.write(tmp_path / "a.webm", samples, "libopus", 48000).read_bytes(),
        "Ogg": audio.write(tmp_path / "a.ogg", samples, "libopus", 48000).read_bytes(),
        "MP3": audio.write(tmp_path / "a.mp3", samples, "mp3").read_bytes(),
        "FLAC": HARBOUR.read_bytes(),
    }
    for name, data in wrong.items():
        with pytest.raises(Refusal, match=name):
            read_all(data)
    with server.start() as speaker:
        speaker.send(wrong["float32"])
        *_, error = until_closed(speaker)
    assert (error["code"], "float32" in error["message"]) == ("bad_audio", True)


def test_no_true_sound_is_taken_for_another_format():
    speech, noise = audio.read(MEETING), np.random.default_rng(0).uniform(-1, 1, 50_000)
    tone = np.sin(np.arange(50_000) * 2 * np.pi * 440 / 16000)
    sounds = speech, speech / 300, np.clip(30 * speech, -1, 1), noise, tone, audio.music(3)
    for sound in (*sounds, 0.5 * np.sign(tone), np.full(9000, 0.5)):
        assert read_all(to_pcm(sound.astype(np.float32))) == len(sound)
