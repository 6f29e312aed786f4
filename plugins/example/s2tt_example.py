"""Two plugins: a recogniser on the n-best list of PocketSphinx, and a segmenter."""

from itertools import islice

from pydantic import Field

from s2tt import ConfigurationError, ConfusionNetwork, hookimpl
from s2tt.interfaces import Options, Plugin, Recognizer, Segmenter, Speech
from s2tt.toolkit import language_name, network_from_nbest, softmax, to_pcm

FRAME_S = 0.01


class NBestOptions(Options):
    paths: int = Field(10, ge=1, le=100)


class NBestRecognizer:
    bare_words = True

    def __init__(self, options: NBestOptions) -> None:
        self._paths = options.paths

    def prepare(self, language: str) -> None:
        if language != "en":
            raise ConfigurationError(f"sphinx-nbest knows no {language_name(language)}")

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        from pocketsphinx import Decoder

        # A decoder serves one thread, and this method may be called from several.
        decoder = Decoder(loglevel="FATAL")
        decoder.start_utt()
        decoder.process_raw(to_pcm(speech.samples), full_utt=True)
        decoder.end_utt()
        timed = [part for part in decoder.seg() or () if part.word[0] not in "<["]
        if not timed:
            return ConfusionNetwork()
        best = [part.word.partition("(")[0] for part in timed]
        rivals = [entry.hypstr.split() for entry in islice(decoder.nbest(), self._paths) if entry]
        hypotheses = [best, *rivals]
        return network_from_nbest(
            hypotheses,
            softmax([-rank for rank in range(len(hypotheses))]),
            [(part.start_frame * FRAME_S, (part.end_frame + 1) * FRAME_S) for part in timed],
        )


NBEST: Plugin[Recognizer] = Plugin(
    name="sphinx-nbest",
    summary="PocketSphinx, through its n-best list",
    options=NBestOptions,
    load=lambda options, context: NBestRecognizer(options),
)


@hookimpl
def s2tt_recognizers() -> list[Plugin[Recognizer]]:
    return [NBEST]


class ClauseOptions(Options):
    min_words: int = Field(3, ge=1)


class ClauseSegmenter:
    def __init__(self, options: ClauseOptions) -> None:
        self._min_words = options.min_words

    def boundaries(self, network: ConfusionNetwork, language: str) -> list[int]:
        cuts, pending = [], 0
        for index, word in enumerate(network.best.words[:-1]):
            pending += bool(word)
            if pending >= self._min_words and word.endswith(tuple(",;:.?!")):
                cuts.append(index + 1)
                pending = 0
        return cuts


CLAUSE: Plugin[Segmenter] = Plugin(
    name="clause",
    summary="Cuts at every comma and full stop",
    options=ClauseOptions,
    load=lambda options, context: ClauseSegmenter(options),
)


@hookimpl
def s2tt_segmenters() -> list[Plugin[Segmenter]]:
    return [CLAUSE]
