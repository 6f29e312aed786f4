"""The network against its own best path. Speech is recognised once, and translated both ways."""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks import corpora
from benchmarks.report import print_machine, print_table
from benchmarks.talks import SETS
from s2tt._base.memory import use_one_malloc_arena
from s2tt._config.loading import load_config
from s2tt._lab.evaluation.text_metrics import compare
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.vad.endpointer import utterances_of
from s2tt._values.samples import concatenate
from s2tt.interfaces import Request
from tests.support import models

_CLIPS_A_STREAM = 4


def talks(decibels=None):
    """The speech, its transcript and its reference, for each talk."""
    noise = np.random.default_rng(0)
    for talk in SETS["talks"]():
        samples = talk.samples()
        yield (
            corpora.with_noise(samples, decibels, noise) if decibels else samples,
            " ".join(sentence.transcript for sentence in talk.sentences),
            " ".join(sentence.references["de"] for sentence in talk.sentences),
        )


def books(clips):
    for first in range(0, len(clips), _CLIPS_A_STREAM):
        own = clips[first : first + _CLIPS_A_STREAM]
        texts = (" ".join(getattr(c, side) for c in own) for side in ("transcript", "reference"))
        yield concatenate(corpora.joined(own, 0.3)), *texts


SPEECH = {
    "talks": ("de", talks),
    "noisy-talks": ("de", lambda: talks(decibels=5)),
    "books": ("fr", lambda: books(corpora.report_clips()[::3])),
    "tune-books": ("fr", lambda: books(corpora.remaining_clips())),
}


def timed(work, items):
    """In processor seconds, which other work on the machine disturbs least."""
    start = time.process_time()
    with ThreadPoolExecutor(16) as pool:
        return list(pool.map(work, items)), time.process_time() - start


def row(name: str, settings: dict[str, str]) -> list[str]:
    target, streams = SPEECH[name]
    speech, said, meant = zip(*streams(), strict=True)
    config = load_config(models.SETTINGS, {"from": "en", "to": target} | settings)
    network = Pipeline(config)
    network.prepare("en", target)
    best = network.for_talk(("en", target))
    best.text.config = config.model_copy(update={"one_best": True})
    found = [(n, u) for n, own in enumerate(speech) for u in utterances_of([own], config.speech)]
    heard, hearing_s = timed(lambda item: network.recognize_segments(item[1], "en"), found)
    owners = [n for (n, _), pieces in zip(found, heard, strict=True) for _ in pieces]
    requests = [
        Request(network=piece, source_language="en", target_language=target)
        for pieces in heard
        for piece in pieces
    ]
    timed(lambda request: network.translate(request, 0), requests[:2])
    runs = [timed(lambda r, own=own: own.translate(r, 0), requests) for own in (best, network)]

    def texts(segments, side):
        pairs = list(zip(owners, segments, strict=True))
        return [
            " ".join(getattr(s, side).text for k, s in pairs if k == n) for n in range(len(said))
        ]

    (words,) = compare([texts(runs[0][0], "source")], [said])
    scores = compare([texts(segments, "translation") for segments, _ in runs], [meant])
    changed = sum(
        a.translation.text != b.translation.text for a, b in zip(*(r for r, _ in runs), strict=True)
    )
    return [
        f"`{name}`",
        f"{words['WER'].value:.1f}",
        *(f"{score['chrF'].value:.1f}" for score in scores),
        f"{changed} of {len(requests)}",
        f"{(hearing_s + runs[1][1]) / (hearing_s + runs[0][1]) - 1:+.0%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speech", nargs="+", choices=SPEECH)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    use_one_malloc_arena()
    settings = dict(assignment.split("=", 1) for assignment in arguments.set)
    print_machine(arguments.set)
    header = ["Speech", "WER", "chrF: `--one-best`", "Network", "Segments changed", "Time"]
    print_table(header, (row(name, settings) for name in arguments.speech))


if __name__ == "__main__":
    main()
