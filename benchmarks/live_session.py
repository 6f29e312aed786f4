"""Speech at its own pace into a real server, and the figures that follow from what comes back."""

import threading
import time
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np

from s2tt._base.text.words import word_key
from s2tt._lab.evaluation.resegment import cuts_like
from s2tt._modes.live.local_agreement import shared_length
from s2tt._values.samples import SAMPLE_RATE, sample_count, to_pcm
from s2tt.client import Dropped, Speaker, Update

BLOCK = sample_count(0.1)


@dataclass
class Log:
    """Each update with the second of the stream at which it arrived."""

    updates: list[tuple[float, Update]] = field(default_factory=list)
    dropped_s: float = 0.0

    @property
    def finals(self):
        return [(moment, update.segment) for moment, update in self.updates if update.is_final]

    def final_delays(self, start=0.0, end=np.inf):
        return [moment - segment.end for moment, segment in self.finals if start <= moment < end]

    def source_delays(self):
        """From a word's end until it, and all before it in its segment, last changed."""
        delays, history = [], []
        for moment, update in self.updates:
            words = update.segment.source.words
            history.append((moment, [word_key(word.word) for word in words]))
            if update.is_final:
                delays += [t - word.end for t, word in zip(_settling(history), words, strict=True)]
                history = []
        return delays

    def translation(self):
        """The final words, the time at which each settled, and the normalised erasure."""
        words, times, erased, history = [], [], 0, []
        for moment, update in self.updates:
            shown = [word.word for word in update.segment.translation.words]
            before = history[-1][1] if history else []
            erased += len(before) - shared_length([before, shown])
            history.append((moment, shown))
            if update.is_final:
                words, times, history = words + shown, times + _settling(history), []
        return words, times, erased / max(1, len(words))

    def stream_laal(self, references, durations):
        """Computation-aware: the delays are those that a viewer sees."""
        words, times, _ = self.translation()
        cuts = cuts_like(words, [line.split() for line in references])
        starts, lags = accumulate(durations, initial=0.0), []
        for (a, b), line, start, length in zip(
            pairwise(cuts), references, starts, durations, strict=False
        ):
            delays = [moment - start for moment in times[a:b]]
            counted = next((i + 1 for i, delay in enumerate(delays) if delay >= length), b - a)
            pace = length / max(b - a, len(line.split()))
            if delays:
                lags.append(np.mean([delays[i] - i * pace for i in range(counted)]))
        return np.mean(lags)


def _settling(history):
    """For each word of the last version, when the text up to it became what it stayed."""
    final = history[-1][1]
    times, lasting = [0.0] * len(final), len(final)
    for moment, words in reversed(history):
        lasting = min(lasting, shared_length([words, final]))
        times[:lasting] = [moment] * lasting
    return times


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
            if isinstance(event, Dropped):
                log.dropped_s += event.end - event.start
            else:
                log.updates.append((time.monotonic() - began, event))
    return log
