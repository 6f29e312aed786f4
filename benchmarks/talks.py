"""Real, unscripted speech, with the times and the text of its true sentences."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from benchmarks.corpora import DATA, read_manifest
from s2tt._io.audio.recording import Recording
from s2tt._values.samples import Samples, concatenate, sample_count


@dataclass(frozen=True)
class Sentence:
    start: float
    end: float
    transcript: str
    references: dict[str, str]


@dataclass(frozen=True)
class Talk:
    """The recording from `offset` on. The sentences' times count from there."""

    name: str
    path: Path
    sentences: tuple[Sentence, ...]
    offset: float = 0.0
    seconds: float | None = None

    def samples(self) -> Samples:
        with Recording(self.path) as recording:
            samples = concatenate(recording)[sample_count(self.offset) :]
        return samples[: self.seconds and sample_count(self.seconds)]


def _read(folder: str, prefix: str = "", span: tuple[float, float] | None = None) -> list[Talk]:
    """With a `span`, only the sentences that lie inside it."""
    talks = []
    for audio, group in groupby(read_manifest(DATA / folder), lambda row: row["audio"]):
        rows = sorted(group, key=lambda row: float(row["end"]))
        if span:
            rows = [r for r in rows if span[0] <= float(r["start"]) and float(r["end"]) <= span[1]]
        if rows and Path(audio).name.startswith(prefix):
            offset = float(rows[0]["start"]) if span else 0.0
            sentences = tuple(
                Sentence(
                    float(row["start"]) - offset,
                    float(row["end"]) - offset,
                    row["en"],
                    {code: row[code] for code in ("de", "fr") if row.get(code)},
                )
                for row in rows
            )
            seconds = sentences[-1].end if span else None
            talks.append(Talk(Path(audio).stem, DATA / folder / audio, sentences, offset, seconds))
    return talks


SETS = {
    "talks": lambda: _read("talks-en"),
    "call": lambda: _read("earnings-en", span=(1500, 1680)),
    "long-call": lambda: _read("earnings-en", span=(960, 1680)),
    "meetings": lambda: _read("speakers-en", "ami-"),
    "tune-call": lambda: _read("earnings-en", span=(0, 180)),
    "tune-town-halls": lambda: _read("speakers-en", "townhall-", span=(0, 110)),
}
"""Settings are chosen on those named `tune-`. Only `talks` has translations."""
