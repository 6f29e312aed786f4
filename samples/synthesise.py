"""Makes the samples again: `./run python -m samples.synthesise`."""

from pathlib import Path

import av
import numpy as np

from benchmarks.corpora import load_voice
from s2tt._values.samples import SAMPLE_RATE, concatenate, sample_count

FOLDER = Path(__file__).parent
SPEAKERS = {"harbour": "ljspeech", "meeting": "john"}


def main() -> None:
    pause = np.zeros(sample_count(0.6), np.float32)
    for name, voice in SPEAKERS.items():
        speak = load_voice(voice)
        lines = (FOLDER / f"{name}.en.txt").read_text("utf-8").splitlines()
        samples = concatenate([pause, *(part for line in lines for part in (speak(line), pause))])
        frame = av.AudioFrame.from_ndarray((samples[None] * 32767).astype(np.int16), "s16", "mono")
        frame.sample_rate = SAMPLE_RATE
        with av.open(FOLDER / f"{name}.flac", "w") as container:
            stream = container.add_stream("flac", rate=SAMPLE_RATE, layout="mono")
            container.mux([*stream.encode(frame), *stream.encode(None)])


if __name__ == "__main__":
    main()
