"""The speech whose translations are labelled. Report speakers appear in no other part."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks import corpora, talks
from benchmarks.corpora import DATA, Clip, read_manifest
from s2tt._values.samples import Samples, concatenate, sample_count

_CLIPS_A_STREAM, _GAP_S = 12, 0.6


@dataclass(frozen=True)
class Stream:
    """Streams of one `name` have the same speakers, and are held out together."""

    name: str
    language: str
    samples: Samples
    transcript: str


@dataclass(frozen=True)
class Job:
    """`model` is a size of Whisper, or `auto` for the default with its second opinion."""

    streams: Callable[[], list[Stream]]
    model: str
    targets: tuple[str, ...]
    is_live: bool = False


def _joined(name: str, language: str, clips: list[tuple[Samples, str]]) -> list[Stream]:
    gap = np.zeros(sample_count(_GAP_S), np.float32)
    groups = (clips[n : n + _CLIPS_A_STREAM] for n in range(0, len(clips), _CLIPS_A_STREAM))
    return [
        Stream(
            f"{name}-{number}",
            language,
            concatenate(block for samples, _ in group for block in (samples, gap)),
            " ".join(text for _, text in group),
        )
        for number, group in enumerate(groups)
    ]


def _clips(folder: str, language: str, column: str, part: slice) -> list[Stream]:
    rows = [r for r in read_manifest(DATA / folder) if r.get("lang", language) == language]
    rows.sort(key=lambda row: row.get("speaker", ""))
    clips = [(Clip(DATA / folder / r["audio"], "", 0, "", "").samples(), r[column]) for r in rows]
    return _joined(f"{folder}-{language}", language, clips)[part]


def _common_voice(language: str, part: slice = slice(None)) -> Callable[[], list[Stream]]:
    return partial(_clips, "common-voice", language, "transcript", part)


def _talks(name: str) -> Callable[[], list[Stream]]:
    def streams() -> list[Stream]:
        return [
            Stream(t.name, "en", t.samples(), " ".join(s.transcript for s in t.sentences))
            for t in talks.SETS[name]()
        ]

    return streams


def _synthetic(first: int, stop: int) -> list[Stream]:
    """Twelve sentences of each of some talks of `talk-text-en`, spoken by Piper under noise."""
    by_talk: dict[str, list[str]] = {}
    for row in read_manifest(DATA / "talk-text-en"):
        if row["corpus"] != "wmt24-speech" and 6 <= len(row["en"].split()) <= 22:
            by_talk.setdefault(row["talk"], []).append(row["en"])
    voices, streams = [corpora.load_voice(name) for name in corpora.VOICES], []
    for number, talk in list(enumerate(sorted(by_talk)))[first:stop]:
        texts = random.Random(number).sample(by_talk[talk], _CLIPS_A_STREAM)
        noise, speak = np.random.default_rng(number), voices[number % len(voices)]
        clips = [(corpora.with_noise(speak(t), noise.uniform(6, 25), noise), t) for t in texts]
        streams += _joined(f"synthetic-{talk}", "en", clips)
    return streams


_OTHER = partial(_clips, "librispeech-test-other", "en", "en", slice(None))
_AUTODUB = partial(_clips, "autodub-de-en", "de", "de", slice(1))
PARTS = {
    "train": {
        "meetings-small": Job(_talks("meetings"), "auto", ("de", "fr")),
        "voices-small": Job(_common_voice("en", slice(6)), "auto", ("de", "fr")),
        "talks-small": Job(partial(_synthetic, 0, 6), "auto", ("de", "fr", "ro")),
        "talks-base": Job(partial(_synthetic, 6, 18), "base", ("de", "fr")),
        "voices-base": Job(_common_voice("en"), "base", ("ro", "de")),
        "books-base": Job(_OTHER, "base", ("fr",)),
        "french-small": Job(_common_voice("fr", slice(2)), "auto", ("en",)),
        "french-base": Job(_common_voice("fr", slice(2, 4)), "base", ("en",)),
        "spanish-small": Job(_common_voice("es", slice(2)), "auto", ("en",)),
        "german-small": Job(_common_voice("de", slice(2)), "auto", ("en", "fr")),
        "german-base": Job(_common_voice("de", slice(2, 4)), "base", ("en",)),
        "dubbing-base": Job(_AUTODUB, "base", ("en", "fr")),
        "meetings-live": Job(_talks("meetings"), "base", ("de", "ro"), is_live=True),
        "talks-live": Job(partial(_synthetic, 18, 21), "base", ("de", "fr"), is_live=True),
    },
    "tune": {"town-halls": Job(_talks("tune-town-halls"), "auto", ("de", "fr"))},
    "report": {
        "talks": Job(_talks("talks"), "auto", ("de", "fr", "ro")),
        "call": Job(_talks("long-call"), "auto", ("de", "fr", "ro")),
    },
}
