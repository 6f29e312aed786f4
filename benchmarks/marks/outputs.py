"""Runs the pipeline on each job of a part, and keeps what the estimator was given."""

import argparse
import gzip
import hashlib
import json
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from pydantic import TypeAdapter

from benchmarks import corpora
from benchmarks.marks.speech import PARTS, Job, Stream
from s2tt import ConfusionNetwork, Segment
from s2tt._base.memory import use_one_malloc_arena
from s2tt._base.text.words import bare_text
from s2tt._config.loading import load_config
from s2tt._lab.evaluation.resegment import cuts_like
from s2tt._modes.live.retranslator import Retranslator
from s2tt._modes.live.streaming_asr import StreamingAsr
from s2tt._modes.recording import translate_stream
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.samples import sample_count
from s2tt.interfaces import Decoding, Request
from tests.support import models

KEPT, SCRATCH = Path(__file__).with_name("data"), corpora.SCRATCH / "marks"
_CONTEXT_WORDS = 6


@dataclass(frozen=True)
class Output:
    job: str
    stream: str
    languages: tuple[str, str]
    network: ConfusionNetwork
    decoding: Decoding

    @property
    def request(self) -> Request:
        source, target = self.languages
        return Request(network=self.network, source_language=source, target_language=target)

    @property
    def key(self) -> str:
        return key_of(self.stream, self.network.slots[0].start, self.decoding.text)


_OUTPUT = TypeAdapter(Output)


def key_of(stream: str, start: float, text: str) -> str:
    """What a label is filed under. It names the translation without holding its text."""
    return hashlib.sha256(f"{stream} {start:.0f} {text}".encode()).hexdigest()[:12]


def path_of(part: str, job: str) -> Path:
    """Only the training sets' licences let their output be kept in the project."""
    return (KEPT if part == "train" else SCRATCH) / f"{part}-{job}.jsonl.gz"


def load(part: str) -> list[Output]:
    paths = (path_of(part, job) for job in PARTS[part])
    lines = (line for path in paths for line in gzip.decompress(path.read_bytes()).splitlines())
    return list(map(_OUTPUT.validate_json, lines))


def said_in(heard: Sequence[str], transcript: str) -> list[str]:
    """For each recognised text, its share of the true transcript, between some context."""
    words = transcript.split()
    cuts = cuts_like(list(map(bare_text, words)), [list(map(bare_text, t.split())) for t in heard])
    return [
        f"({' '.join(words[max(0, a - _CONTEXT_WORDS) : a])}) {' '.join(words[a:b])} "
        f"({' '.join(words[b : b + _CONTEXT_WORDS])})"
        for a, b in pairwise(cuts)
    ]


def add_to_sheet(name: str, rows: Sequence[tuple[str, str, Sequence[str]]]) -> None:
    """Each row is a key, what was said, and the translation's words."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    (SCRATCH / f"{name}.sheet.json").write_text(json.dumps(rows), "utf-8")


def _live(pipeline: Pipeline, stream: Stream, targets: Sequence[str]) -> None:
    """With the finals of a live stream, but with no clock and no draft translations."""
    asr, step = StreamingAsr(pipeline, stream.language), sample_count(0.2)
    retranslator = Retranslator(pipeline, lambda _: targets)

    def updates() -> Iterator:
        for start in range(0, len(stream.samples), step):
            yield from asr.push(stream.samples[start : start + step])
            yield from asr.decode_partial(0.0)
        yield from asr.flush()

    for update in updates():
        list(retranslator.translate(update) if update.is_final else ())


def _run(name: str, job: Job, stream: Stream, shared: Pipeline) -> list[Output]:
    outputs = []

    class Recording(Pipeline):
        def __init__(self) -> None:
            vars(self).update(vars(shared))

        def score(self, request: Request, decoding: Decoding, segment_id: int) -> Segment:
            languages = request.source_language, request.target_language
            outputs.append(Output(name, stream.name, languages, request.network, decoding))
            return super().score(request, decoding, segment_id)

    if job.is_live:
        _live(Recording(), stream, job.targets)
    else:
        list(translate_stream(Recording(), [stream.samples], stream.name, job.targets))
    return sorted(outputs, key=lambda output: output.network.slots[0].start)


def make(part: str, name: str, job: Job) -> int:
    streams = job.streams()
    settings = {
        "from": streams[0].language,
        "recognizers.whisper.model": job.model,
        "estimator": "posterior",
        "output.doubt_threshold": 0,
        "live.partial_interval_s": 1.5,
    }
    pipeline = Pipeline(load_config(models.SETTINGS, settings))
    for target in job.targets:
        pipeline.prepare(streams[0].language, target)
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda stream: _run(name, job, stream, pipeline), streams))
    rows = []
    for stream, outputs in zip(streams, results, strict=True):
        for target in job.targets:
            own = [output for output in outputs if output.languages[1] == target]
            said = said_in([o.network.best.text for o in own], stream.transcript) if own else []
            rows += [(o.key, s, o.decoding.words) for o, s in zip(own, said, strict=True)]
    add_to_sheet(f"{part}-{name}", rows)
    lines = (_rounded(_OUTPUT.dump_json(output)) for outputs in results for output in outputs)
    path_of(part, name).parent.mkdir(parents=True, exist_ok=True)
    path_of(part, name).write_bytes(gzip.compress("".join(lines).encode(), mtime=0))
    return len(rows)


def _rounded(line: bytes) -> str:
    content = json.loads(line, parse_float=lambda text: round(float(text), 4))
    return json.dumps(content, ensure_ascii=False, separators=(",", ":")) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    use_one_malloc_arena()
    for part in parser.parse_args().parts:
        for name, job in PARTS[part].items():
            if not path_of(part, name).exists():
                start = time.monotonic()
                count = make(part, name, job)
                print(f"{name}: {count} segments, {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main()
