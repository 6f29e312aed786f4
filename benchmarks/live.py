"""Delay, flicker, quality and endurance of one live stream, at real-time pace over a socket."""

import argparse
import threading
from itertools import pairwise

import numpy as np

from benchmarks import corpora
from benchmarks.live_session import speak
from benchmarks.report import print_machine, print_table
from s2tt import Translator
from s2tt._base.text.words import bare_text
from s2tt._lab.evaluation.resegment import cuts_like
from s2tt._lab.evaluation.text_metrics import compare
from s2tt._modes.recording import translate_stream
from s2tt._values.samples import SAMPLE_RATE, concatenate
from tests.support.server import running

GAP_S = 0.25
MINUTE_S = 60


def twenty_minutes():
    """The 149 clips, and the first ones again to fill the time."""
    clips = corpora.report_clips()
    while sum(clip.seconds + GAP_S for clip in clips) < 20 * MINUTE_S:
        clips.append(clips[len(clips) - 149])
    return clips


def lines_like(texts, references):
    words = bare_text(" ".join(texts)).split()
    cuts = cuts_like(words, [bare_text(line).split() for line in references])
    return [" ".join(words[first:stop]) for first, stop in pairwise(cuts)]


def quality_rows(live, offline, clips):
    for side, metric, references in (
        ("source", "WER", [clip.transcript for clip in clips]),
        ("translation", "chrF", [clip.reference for clip in clips]),
    ):
        if all(references):
            texts = ([getattr(segment, side).text for segment in run] for run in (offline, live))
            scores = compare([lines_like(text, references) for text in texts], [references])
            in_file, in_stream = (score[metric] for score in scores)
            both = f"{in_stream.value:.2f} / {in_file.value:.2f} (p = {in_stream.p_value:.2f})"
            yield f"{metric}, live / the same audio as a file", both


def measure(clips, flags, settings):
    samples = concatenate(corpora.joined(clips, GAP_S))
    seconds, memory, done = len(samples) / SAMPLE_RATE, [], threading.Event()
    with running(*flags) as server:

        def watch_memory():
            while not done.wait(1):
                memory.append(server.metric("process_resident_memory_bytes") / 2**20)

        threading.Thread(target=watch_memory, daemon=True).start()
        log = speak(server.url, samples)
        done.set()
    median, high = np.percentile(log.final_delays(), [50, 95])
    yield "Length, s", f"{seconds:.0f}"
    yield "Source word stable after, mean, s", f"{np.mean(log.source_delays()):.2f}"
    yield "Final after its last word, median / 95th percentile, s", f"{median:.2f} / {high:.2f}"
    yield "Normalised erasure", f"{log.translation()[2]:.2f}"
    yield "Audio dropped, s", f"{log.dropped_s:.1f}"
    if clips[0].reference:
        laal = log.stream_laal([c.reference for c in clips], [c.seconds + GAP_S for c in clips])
        yield "StreamLAAL, computation-aware, s", f"{laal:.2f}"
    if seconds > 6 * MINUTE_S:
        spans = ((MINUTE_S, 3 * MINUTE_S), (seconds - 2 * MINUTE_S, np.inf))
        early, late = (np.median(log.final_delays(*span)) for span in spans)
        yield "Median delay of finals around minute 2 / at the end, s", f"{early:.2f} / {late:.2f}"
        early, late = (np.median(memory[span]) for span in (slice(60, 180), slice(-120, None)))
        yield "Median memory around minute 2 / at the end, MB", f"{early:.0f} / {late:.0f}"
    pipeline = Translator(source_language="en", target_language="fr", settings=settings)._pipeline
    offline = list(translate_stream(pipeline, np.array_split(samples, round(seconds)), "stream"))
    yield from quality_rows([segment for _, segment in log.finals], offline, clips)


def main() -> None:
    streams = {
        "short": corpora.two_speakers,
        "long": twenty_minutes,
        "synthetic": lambda: corpora.synthetic_clips()[:40],
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stream", choices=streams)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    flags = [f"--set={assignment}" for assignment in arguments.set]
    settings = dict(assignment.split("=", 1) for assignment in arguments.set)
    print_machine()
    print_table([arguments.stream, ""], measure(streams[arguments.stream](), flags, settings))


if __name__ == "__main__":
    main()
