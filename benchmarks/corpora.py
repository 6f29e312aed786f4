"""The speech that benchmarks run on: real clips, and synthetic ones for tuning."""

import csv
import os
import random
import wave
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from s2tt._io.audio.recording import Recording
from s2tt._values.samples import SAMPLE_RATE, Samples, concatenate, sample_count, to_pcm

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("SPEECH_DATA", ROOT.parent / "shared" / "data"))
SCRATCH = user_cache_path("s2tt-benchmarks")
VOICES = {"ljspeech": "en_US/ljspeech/medium", "john": "en_US/john/medium"}


@dataclass(frozen=True)
class Clip:
    path: Path
    speaker: str
    seconds: float
    transcript: str
    reference: str

    def samples(self) -> Samples:
        with Recording(self.path) as recording:
            return concatenate(recording)


def read_manifest(folder: Path) -> list[dict[str, str]]:
    with (folder / "manifest.tsv").open(encoding="utf-8", newline="") as manifest:
        return list(csv.DictReader(manifest, delimiter="\t", quoting=csv.QUOTE_NONE))


def read_clips(folder: Path) -> list[Clip]:
    return [
        Clip(folder / r["audio"], r["speaker"], float(r["seconds"]), r["en"], r.get("fr", ""))
        for r in read_manifest(folder)
    ]


def report_clips() -> list[Clip]:
    """The 149 LibriTrans clips of 3 to 25 s. Nothing is tuned on them."""
    return [clip for clip in read_clips(DATA / "libritrans-en-fr") if 3 <= clip.seconds <= 25]


def remaining_clips() -> list[Clip]:
    """The other 120, for tuning."""
    return [c for c in read_clips(DATA / "libritrans-en-fr") if not 3 <= c.seconds <= 25]


def two_speakers() -> list[Clip]:
    """About 155 s of LibriSpeech test-other."""
    clips = read_clips(DATA / "librispeech-test-other")
    return [clip for clip in clips if clip.speaker in ("1688", "2033")]


def synthetic_clips() -> list[Clip]:
    """400 sentences of newstest2012 and Tatoeba, spoken by Piper under noise, for tuning."""
    parts = [("newstest/newstest2012", 280, 9), ("tatoeba/en-fr", 120, 11)]
    return _spoken("synthetic", parts, (2, 14), digits=False)


def by_reader() -> tuple[list[Clip], list[Clip]]:
    """All of LibriTrans: readers to learn from and unseen ones, about equal in length."""
    readers = defaultdict(list)
    for clip in read_clips(DATA / "libritrans-en-fr"):
        readers[clip.speaker].append(clip)
    halves = ([], [])
    for clips in sorted(readers.values(), key=duration, reverse=True):
        min(halves, key=duration).extend(clips)
    return halves


def duration(clips: list[Clip]) -> float:
    return sum(clip.seconds for clip in clips)


def write_wav(path: Path, blocks) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
        for block in blocks:
            file.writeframes(to_pcm(block))


def joined(clips: list[Clip], gap_s: float):
    """The clips' samples, each followed by silence."""
    for clip in clips:
        yield clip.samples()
        yield np.zeros(sample_count(gap_s), np.float32)


def load_voice(name: str):
    """A function from text to samples."""
    from huggingface_hub import hf_hub_download
    from piper import PiperVoice

    from s2tt._io.audio.resampling import Resampler

    stem = f"en/{VOICES[name]}/{VOICES[name].replace('/', '-')}.onnx"
    model, config = (hf_hub_download("rhasspy/piper-voices", stem + end) for end in ("", ".json"))
    voice = PiperVoice.load(model, config)

    def speak(text: str) -> Samples:
        resampler, sentences = Resampler(), voice.synthesize(text)
        blocks = [resampler.convert_mono(s.audio_float_array, s.sample_rate) for s in sentences]
        return 0.7 * concatenate([*blocks, resampler.flush()])

    return speak


def with_noise(speech: Samples, decibels: float, noise: np.random.Generator) -> Samples:
    """Under pink noise that is `decibels` quieter."""
    spectrum = np.fft.rfft(noise.standard_normal(len(speech)))
    pink = np.fft.irfft(spectrum / np.sqrt(np.arange(len(spectrum)) + 100), len(speech))
    return (speech + pink * speech.std() / pink.std() / 10 ** (decibels / 20)).astype(np.float32)


def _spoken(name: str, parts, decibels: tuple[float, float], digits: bool) -> list[Clip]:
    """Each of `parts` is a bitext, how many sentences to take, and their fewest words."""
    folder = SCRATCH / name
    if (folder / "manifest.tsv").exists():
        return read_clips(folder)
    chooser, noise = random.Random(0), np.random.default_rng(0)
    pairs = []
    for stem, count, fewest in parts:
        sides = ((DATA / f"{stem}.{side}").read_text("utf-8").split("\n") for side in ("en", "fr"))
        fitting = [
            (english, french)
            for english, french in zip(*sides, strict=True)
            if fewest <= len(english.split()) <= 28
            and (digits or not any(map(str.isdigit, english)))
        ]
        pairs += chooser.sample(fitting, count)
    voices = {name: load_voice(name) for name in VOICES}
    rows = ["audio\tspeaker\tseconds\ten\tfr"]
    for number, (english, french) in enumerate(pairs):
        speaker = chooser.choice(list(voices))
        speech = np.pad(voices[speaker](english), sample_count(0.3))
        write_wav(folder / f"{number}.wav", [with_noise(speech, chooser.uniform(*decibels), noise)])
        rows.append(
            f"{number}.wav\t{speaker}\t{len(speech) / SAMPLE_RATE:.2f}\t{english}\t{french}"
        )
    (folder / "manifest.tsv").write_text("\n".join(rows) + "\n", "utf-8")
    return read_clips(folder)
