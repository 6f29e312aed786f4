"""Real speech under each kind of trouble: the share of the clean run's words that are kept."""

import argparse
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import av
import numpy as np
from rapidfuzz.distance import LCSseq

from benchmarks import corpora
from benchmarks.headline import environment_of
from benchmarks.report import print_machine, print_table
from benchmarks.speed import scratch
from benchmarks.talks import SETS, Talk
from s2tt import read_result
from s2tt._base.text.words import bare_text
from s2tt._values.samples import SAMPLE_RATE, Samples, concatenate, sample_count
from tests.support import audio
from tests.support.command import S2TT


def under(speech: Samples, sound: Samples, decibels: float) -> Samples:
    """With the speech `decibels` above the sound."""
    sound = np.resize(sound, len(speech))
    mixed = speech + sound * speech.std() / sound.std() / 10 ** (decibels / 20)
    return 0.8 * mixed / np.abs(mixed).max()


def write_channels(path: Path, channels: list[Samples], layout: str, codec: str) -> Path:
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, rate=48_000, layout=layout)
        frame = av.AudioFrame.from_ndarray(np.array(channels, np.float32), "fltp", layout)
        frame.sample_rate, frame.pts = SAMPLE_RATE, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def clean(talk: Talk, stem: Path) -> Path:
    return audio.write(stem.with_suffix(".wav"), talk.samples())


def quiet(talk: Talk, stem: Path) -> Path:
    """Every other sentence 20 dB down"""
    samples = talk.samples().copy()
    for sentence in talk.sentences[1::2]:
        samples[sample_count(sentence.start) : sample_count(sentence.end)] *= 0.1
    return audio.write(stem.with_suffix(".wav"), samples)


def surround(talk: Talk, stem: Path) -> Path:
    """5.1, with music as loud as the speech in each other channel"""
    speech, tune = 0.5 * talk.samples(), audio.music(30)
    music = np.resize(tune * speech.std() / tune.std(), len(speech))
    others = [np.roll(music, 40 * n) for n in range(5)]
    return write_channels(
        stem.with_suffix(".ac3"), [*others[:2], speech, *others[2:]], "5.1(side)", "ac3"
    )


def phase(talk: Talk, stem: Path) -> Path:
    """Stereo in opposite phase, with hiss 20 dB down"""
    speech, noise = 0.7 * talk.samples(), np.random.default_rng(0)
    sides = [
        sign * speech + 0.1 * speech.std() * noise.standard_normal(len(speech)) for sign in (1, -1)
    ]
    return write_channels(stem.with_suffix(".mp3"), sides, "stereo", "libmp3lame")


def damage(talk: Talk, stem: Path) -> Path:
    """ADTS AAC with three sectors of 512 bytes zeroed"""
    path = audio.write(stem.with_suffix(".aac"), talk.samples(), "aac")
    content = bytearray(path.read_bytes())
    for quarter in (1, 2, 3):
        start = len(content) * quarter // 4
        content[start : start + 512] = bytes(512)
    path.write_bytes(content)
    return path


def language(talk: Talk, stem: Path) -> Path:
    """After a French sentence, and with a Spanish one inside; no `--from`"""
    samples, cut = talk.samples(), sample_count(talk.sentences[len(talk.sentences) // 2].end)
    french, spanish = (
        audio.read(corpora.DATA / f"fleurs/audio/fleurs-{c}-001.ogg") for c in ("fr", "es")
    )
    return audio.write(
        stem.with_suffix(".wav"), concatenate([french, samples[:cut], spanish, samples[cut:]])
    )


def soft_music(talk: Talk, stem: Path) -> Path:
    """Music 10 dB below the speech"""
    return audio.write(stem.with_suffix(".wav"), under(talk.samples(), audio.music(30), 10))


def loud_music(talk: Talk, stem: Path) -> Path:
    """Music 5 dB above the speech"""
    return audio.write(stem.with_suffix(".wav"), under(talk.samples(), audio.music(30), -5))


TROUBLES = {
    t.__name__: t for t in (quiet, surround, phase, damage, language, soft_music, loud_music)
}


def hear(trouble: Callable, talks: list[Talk], commit: str, model: str) -> Iterator[list[str]]:
    folder = scratch()
    paths = [trouble(talk, folder / talk.name) for talk in talks]
    flags = ["--to=en", "--format=json", f"--recognizer-model={model}", f"--output-dir={folder}"]
    flags += ["--model=google/flan-t5-base"] if trouble is language else ["--from=en"]
    subprocess.run([*S2TT, "translate", *paths, *flags], env=environment_of(commit))
    for path in paths:
        result = path.with_suffix(".en.json")
        segments = read_result(result) if result.exists() else []
        yield bare_text(" ".join(segment.source.text for segment in segments)).split()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("troubles", nargs="*", default=list(TROUBLES))
    parser.add_argument("--speech", choices=SETS, default="talks")
    parser.add_argument("--commit", default="HEAD")
    parser.add_argument("--whisper", default="openai/whisper-base")
    arguments = parser.parse_args()
    talks, how = SETS[arguments.speech](), (arguments.commit, arguments.whisper)
    truth = [bare_text(" ".join(s.transcript for s in talk.sentences)).split() for talk in talks]
    wanted = list(hear(clean, talks, *how))

    def row(trouble: Callable) -> tuple[str, str, str]:
        heard = list(hear(trouble, talks, *how))
        kept = sum(map(LCSseq.similarity, heard, wanted)) / sum(map(len, wanted))
        right, clean_right = (sum(map(LCSseq.similarity, run, truth)) for run in (heard, wanted))
        return trouble.__doc__, f"{kept:.1%}", f"{right / clean_right:.1%}"

    print_machine([arguments.whisper, arguments.speech], arguments.commit)
    header = ["Trouble", "The clean run's words kept", "Right words, against the clean run"]
    print_table(header, (row(TROUBLES[name]) for name in arguments.troubles))


if __name__ == "__main__":
    main()
