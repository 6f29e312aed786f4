import io
from fractions import Fraction

import av
import numpy as np

from s2tt._io.audio.recording import Recording
from s2tt._pipeline.vad.silero import SileroVad
from s2tt._values.samples import SAMPLE_RATE, concatenate, sample_count


def read(path):
    return read_with_gaps(path)[0]


def read_with_gaps(source):
    with Recording(source, SileroVad) as recording:
        return concatenate(recording), recording.gaps


class Pipe(io.BytesIO):
    """Cannot seek, and gives a few bytes at a time."""

    def seekable(self):
        return False

    def read1(self, size):
        return self.read(min(size, 1001))


def likeness(samples, original):
    """The correlation of the two, whatever their levels and polarity."""
    length = min(len(samples), len(original))
    return abs(np.corrcoef(samples[:length], original[:length])[0, 1])


def silence(seconds):
    return np.zeros(sample_count(seconds), np.float32)


def write(path, samples, codec="pcm_s16le", rate=SAMPLE_RATE, layout="mono", video=False):
    """With `samples` None, the file has no audio track."""
    with av.open(path, "w") as container:
        picture = container.add_stream("mpeg4", rate=5, width=32, height=32) if video else None
        if samples is not None:
            stream = container.add_stream(codec, rate=rate, layout=layout)
            frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), "flt", "mono")
            frame.sample_rate, frame.pts = SAMPLE_RATE, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
        if picture:
            for _ in range(5):
                container.mux(picture.encode(av.VideoFrame(32, 32, "yuv420p")))
            container.mux(picture.encode(None))
    return path


def write_tracks(path, tracks, codec, rate=SAMPLE_RATE, picture_s=0, clock_s=0, **options):
    """Each track has `samples`, with a row a channel, and may have `layout`, `language`, `title`,
    `disposition`, and `hole`: the start and end of the seconds whose packets are left out.
    """
    with av.open(path, "w", options=options) as container:
        streams = [
            container.add_stream(codec, rate=rate, layout=track.get("layout", "mono"))
            for track in tracks
        ]
        for stream, track in zip(streams, tracks, strict=True):
            stream.metadata.update({k: track[k] for k in ("language", "title") if k in track})
            stream.disposition = track.get("disposition", 0)
        packets = []
        if picture_s:
            picture = container.add_stream("mpeg4", rate=5, width=32, height=32)
            for number in range(round(5 * picture_s)):
                frame = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), "rgb24")
                frame.pts, frame.time_base = 5 * clock_s + number, Fraction(1, 5)
                packets += picture.encode(frame)
            packets += picture.encode(None)
        for stream, track in zip(streams, tracks, strict=True):
            samples = np.atleast_2d(track["samples"]).T.astype(np.float32).reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(samples, "flt", track.get("layout", "mono"))
            frame.sample_rate, frame.time_base = SAMPLE_RATE, Fraction(1, SAMPLE_RATE)
            frame.pts = clock_s * SAMPLE_RATE
            start, end = track.get("hole", (0, 0))
            coded = [*stream.encode(frame), *stream.encode(None)]
            packets += [p for p in coded if not start < p.pts * p.time_base - clock_s + 1e-9 < end]
        container.mux(sorted(packets, key=lambda packet: packet.pts * packet.time_base))
    return path


def music(seconds):
    """Plucked chords over a drum."""
    generator, beat = np.random.default_rng(0), np.arange(sample_count(0.4)) / SAMPLE_RATE
    beats = []
    for _ in range(round(seconds / 0.4)):
        pitches = 220 * 2 ** ((generator.choice([0, 2, 5, 7, 9]) + np.array([0, 4, 7])) / 12)
        chord = sum(np.sin(2 * np.pi * p * n * beat) / n for p in pitches for n in range(1, 6))
        drum = generator.standard_normal(len(beat)) * np.exp(-40 * beat)
        beats.append(0.1 * chord * np.exp(-4 * beat) + 0.2 * drum)
    return np.concatenate(beats).astype(np.float32)
