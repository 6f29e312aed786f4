"""From PocketSphinx's best path and lattice to a confusion network."""

import queue
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import pocketsphinx

from s2tt import ConfigurationError, ConfusionNetwork
from s2tt.interfaces import Speech
from s2tt.toolkit import Samples, language_name, network_from_nbest, sample_count, to_pcm
from s2tt_plugins.recognizers.pocketsphinx import PocketSphinxOptions
from s2tt_plugins.recognizers.pocketsphinx.lattice import drawn_paths, parse_lattice, word_of

_FRAME_S = 0.01
# PocketSphinx holds the GIL while it decodes, so it is fed short chunks.
_CHUNK = sample_count(0.1)


class SphinxRecognition:
    def __init__(self, decoder: Any, idle: queue.SimpleQueue[Any], paths: int) -> None:
        self._decoder, self._idle, self._paths = decoder, idle, paths
        decoder.start_utt()

    def feed(self, samples: Samples) -> list[str]:
        for start in range(0, len(samples), _CHUNK):
            self._decoder.process_raw(to_pcm(samples[start : start + _CHUNK]))
        best = self._decoder.hyp()
        return best.hypstr.split() if best else []

    def feed_whole(self, samples: Samples) -> None:
        """Feed a whole utterance, which lets cepstral mean normalisation use the true mean."""
        self._decoder.process_raw(to_pcm(samples), full_utt=True)

    def finish(self) -> ConfusionNetwork:
        self._decoder.end_utt()
        spoken = [part for part in self._decoder.seg() or () if word_of(part.word)]
        network = self._network(spoken) if spoken else ConfusionNetwork()
        self._idle.put(self._decoder)
        return network

    def _network(self, spoken: list[Any]) -> ConfusionNetwork:
        best = tuple(word_of(part.word) for part in spoken)
        drawn = self._lattice_paths()
        # The engine's best path is far better than a drawn one, and gets half of the votes.
        votes = {best: drawn.pop(best, 0) + self._paths, **drawn}
        times = [(p.start_frame * _FRAME_S, (p.end_frame + 1) * _FRAME_S) for p in spoken]
        return network_from_nbest(list(votes), list(votes.values()), times)

    def _lattice_paths(self) -> dict[tuple[str, ...], int]:
        if (lattice := self._decoder.get_lattice()) is None:
            return {}
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "lattice.slf")
            lattice.write_htk(str(file))
            return drawn_paths(parse_lattice(file.read_text("utf-8")), self._paths)


class PocketSphinxRecognizer:
    bare_words = True

    def __init__(self, options: PocketSphinxOptions) -> None:
        self._options = options
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def prepare(self, language: str) -> None:
        if language != "en" and not self._options.model:
            raise ConfigurationError(
                f"PocketSphinx comes with English only: for {language_name(language)}, "
                "name a model's folder with --recognizer-model"
            )
        self._idle.put(self._decoder())

    def begin(self, language: str) -> SphinxRecognition:
        return SphinxRecognition(self._decoder(), self._idle, self._options.paths)

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        decoder = self._decoder()
        # Reset the noise estimate left by this decoder's last utterance.
        decoder.reinit_feat()
        recognition = SphinxRecognition(decoder, self._idle, self._options.paths)
        recognition.feed_whole(speech.samples)
        return recognition.finish()

    def _decoder(self) -> Any:
        with suppress(queue.Empty):
            return self._idle.get_nowait()
        name = self._options.model
        try:
            return pocketsphinx.Decoder(loglevel="FATAL", **(_model_files(name) if name else {}))
        except RuntimeError as error:
            raise ConfigurationError(f"{name}: PocketSphinx cannot load this model") from error


def _model_files(name: str) -> dict[str, str]:
    found = {}
    for setting, patterns in (
        ("hmm", ["mdef"]),
        ("dict", ["*.dict", "*.dic"]),
        ("lm", ["*.lm.bin", "*.lm"]),
    ):
        files = [file for pattern in patterns for file in Path(name).expanduser().rglob(pattern)]
        if not files:
            raise ConfigurationError(f"{name}: not a PocketSphinx model: no {patterns[0]} in it")
        # The largest language model is the one of words, not of phonemes.
        largest = max(files, key=lambda file: file.stat().st_size)
        found[setting] = str(largest.parent if setting == "hmm" else largest)
    return found
