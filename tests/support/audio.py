import av
import numpy as np

from s2tt._io.audio.recording import Recording
from s2tt._values.samples import SAMPLE_RATE, concatenate, sample_count


def read(path):
    with Recording(path) as recording:
        return concatenate(recording)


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
