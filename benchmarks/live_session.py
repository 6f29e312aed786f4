"""Speech at its own pace into a real server."""

import threading
import time

from benchmarks.live_log import Log
from s2tt._values.samples import SAMPLE_RATE, sample_count, to_pcm
from s2tt.client import Speaker

BLOCK = sample_count(0.1)


def speak(url, samples, source="en", target="fr", room=None):
    """Each block is sent when a microphone would have finished recording it."""
    log = Log()
    languages = {"source_language": source, "target_languages": [target]}
    with Speaker(url, sample_rate=SAMPLE_RATE, room=room, **languages) as speaker:
        began = time.monotonic()

        def send():
            for start in range(0, len(samples), BLOCK):
                time.sleep(max(0, began + (start + BLOCK) / SAMPLE_RATE - time.monotonic()))
                speaker.send(to_pcm(samples[start : start + BLOCK]))
            speaker.end()

        threading.Thread(target=send, daemon=True).start()
        for event in speaker:
            log.events.append((time.monotonic() - began, event))
    return log
