"""Finds the temperature at which Vosk's n-best posteriors best match those of its own lattice.

This needs no transcript, so any model and any speech will do.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import vosk

from benchmarks import corpora
from s2tt._values.samples import SAMPLE_RATE, to_pcm
from s2tt._values.segment import transcript_of
from s2tt_plugins.recognizers.vosk import VoskOptions
from s2tt_plugins.recognizers.vosk.model import load_model
from s2tt_plugins.recognizers.vosk.recognizer import network_of


def result(model, pcm, alternatives):
    kaldi = vosk.KaldiRecognizer(model, SAMPLE_RATE)
    kaldi.SetWords(True)
    kaldi.SetMaxAlternatives(alternatives)
    kaldi.AcceptWaveform(pcm)
    return json.loads(kaldi.FinalResult())


def errors(lattice, nbest, temperature):
    for word in transcript_of(network_of(nbest, temperature)).words:
        for other in lattice.get("result", []):
            if other["word"] == word.word and abs(other["start"] - word.start) < 0.1:
                yield word.confidence - other["conf"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    options = VoskOptions()
    model = load_model(parser.parse_args().model, options.lattice_beam)
    speech = (to_pcm(clip.samples()) for clip in corpora.remaining_clips()[:30])
    pairs = [(result(model, pcm, 0), result(model, pcm, options.alternatives)) for pcm in speech]
    for temperature in (0.25, 0.5, 1, 1.5, 2, 3, 5):
        gaps = [error for pair in pairs for error in errors(*pair, temperature)]
        print(
            f"{temperature}: RMS error {np.sqrt(np.mean(np.square(gaps))):.3f}, {len(gaps)} words"
        )


if __name__ == "__main__":
    main()
