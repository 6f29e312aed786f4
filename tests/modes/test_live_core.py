import queue
import threading
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import ConfusionNetwork
from s2tt._modes.live import audio_queue
from s2tt._modes.live.retranslator import Retranslator
from s2tt._modes.live.stream import Ended, LiveStream, Workload
from s2tt._modes.live.streaming_asr import AsrUpdate, StreamingAsr
from s2tt._pipeline.translation.prefix import with_prefix
from s2tt._values.events import Dropped, Update
from s2tt._values.samples import SAMPLE_RATE, concatenate
from s2tt.interfaces import Decoding
from tests.support import audio
from tests.support.fakes import CountingRecognizer, fake_pipeline
from tests.support.places import HARBOUR
from tests.support.segments import network

BLOCK = SAMPLE_RATE // 10
words = st.lists(st.sampled_from(["La", "mer", "est", "calme", "et", "grise."]), max_size=12)


@pytest.fixture
def clock(monkeypatch):
    now = SimpleNamespace(time=0.0)
    monkeypatch.setattr(audio_queue, "time", SimpleNamespace(monotonic=lambda: now.time))
    return now


def listen(pipeline, samples):
    asr, heard = StreamingAsr(pipeline, "en"), []
    for start in range(0, len(samples), BLOCK):
        heard += [*asr.push(samples[start : start + BLOCK]), *asr.decode_partial(0.0)]
    return [*heard, *asr.flush()]


def until_ended(events):
    seen = [events.get(timeout=60)]
    while not isinstance(seen[-1], Ended):
        seen.append(events.get(timeout=60))
    return seen


@given(st.lists(st.tuples(words, st.integers(1, 4), st.sampled_from([0, 0, 0, 1])), max_size=8))
def test_stable_words_stay_and_ids_run_on_whatever_is_heard(passes):
    retranslator = Retranslator(fake_pipeline(), lambda _: ["fr"], first_id=7)
    promised, open_id = [], 7
    for said, repeats, is_final in passes:
        heard = network((" ".join(said), 1.0)) if said else ConfusionNetwork()
        for _ in range(repeats):
            for update in retranslator.translate(AsrUpdate(heard, "en", bool(is_final))):
                shown = [word.word for word in update.segment.translation.words]
                assert (update.segment.id, shown[: len(promised)]) == (open_id, promised)
                assert len(promised) <= update.stable <= len(shown)
                promised = [] if update.is_final else shown[: update.stable]
                open_id += update.is_final


def test_words_that_last_are_promised():
    retranslator = Retranslator(fake_pipeline(), lambda _: ["fr"])
    drafts = [
        AsrUpdate(network(("A b c d e f g h i j"[:n], 1.0)), "en", False) for n in range(9, 20, 2)
    ]
    stable = [update.stable for draft in drafts for update in retranslator.translate(draft)]
    assert (stable[0], sorted(stable)) == (0, stable)
    assert 0 < stable[-1] < 10


def test_a_prefix_replaces_its_counterpart():
    decoding = with_prefix(Decoding("Un bateau est parti.", (0.9, 0.8, 0.7, 0.6)), ("Le", "navire"))
    assert (decoding.text, decoding.probabilities[2:]) == ("Le navire est parti.", (0.7, 0.6))


def test_a_pause_ends_a_segment_sooner_after_a_full_stop():
    counts = [
        sum(
            h.is_final
            for h in listen(fake_pipeline(CountingRecognizer(end), pause_s=3, clause_s=30), clip)
        )
        for clip in [audio.read(HARBOUR)]
        for end in (".", ",")
    ]
    assert counts == [3, 1]


def test_the_pass_made_at_a_pause_serves_as_the_final():
    pipeline = fake_pipeline(CountingRecognizer("."))
    listen(pipeline, audio.read(HARBOUR)[: round(3.3 * SAMPLE_RATE)])
    assert [speech.draft for speech in pipeline.recognizer.asked].count(False) == 1


def test_silence_reaches_no_recogniser():
    pipeline = fake_pipeline()
    assert (listen(pipeline, audio.silence(30)), pipeline.recognizer.asked) == ([], [])


def test_audio_sent_in_one_go_is_early_not_late(clock):
    waiting = audio_queue.AudioQueue(max_lag_s=2)
    for _ in range(60):
        waiting.put(audio.silence(1))
    clock.time = 3
    waiting.close()
    assert [delivery.dropped for delivery in iter(waiting.take, None)] == [0] * 30


def test_a_stream_that_falls_behind_drops_audio_says_so_and_keeps_its_clock(clock):
    is_stuck, may_go_on = threading.Event(), threading.Event()

    class Stuck(CountingRecognizer):
        def recognize(self, speech):
            is_stuck.set()
            may_go_on.wait(60)
            return super().recognize(speech)

    events, clip = queue.SimpleQueue(), audio.read(HARBOUR)
    stream = LiveStream(fake_pipeline(Stuck()), Workload(2), "en", lambda _: ["fr"], events.put)
    stream.push(clip[: 2 * SAMPLE_RATE])
    assert is_stuck.wait(60)
    for _ in range(300):
        clock.time += 0.1
        stream.push(audio.silence(0.1))
    stream.push(clip)
    may_go_on.set()
    stream.end()
    seen = until_ended(events)
    (dropped,) = (event for event in seen if isinstance(event, Dropped))
    assert (dropped.start, dropped.end) == (2, pytest.approx(29.5, abs=0.3))
    starts = [e.segment.start for e in seen if isinstance(e, Update) and e.is_final]
    assert starts[:2] == pytest.approx([0.6, 32.6], abs=0.1)


def test_partials_give_way_when_no_core_is_free():
    events, pipeline, workload = queue.SimpleQueue(), fake_pipeline(), Workload(1)
    with workload.working():
        stream = LiveStream(pipeline, workload, "en", lambda _: ["fr"], events.put)
        stream.push(audio.read(HARBOUR)[: 2 * SAMPLE_RATE])
        stream.end()
        assert [e.is_final for e in until_ended(events) if isinstance(e, Update)] == [True]


@pytest.mark.parametrize("stage", ["recognizer", "decoder"])
def test_a_failing_engine_ends_the_stream_with_its_fault(stage):
    events, pipeline = queue.SimpleQueue(), fake_pipeline()
    setattr(pipeline if stage == "recognizer" else pipeline.text, stage, SimpleNamespace())
    stream = LiveStream(pipeline, Workload(2), "en", lambda _: ["fr"], events.put)
    stream.push(concatenate([audio.read(HARBOUR), audio.silence(2)] * 6))
    assert "has no attribute" in str(until_ended(events)[-1].fault)
