"""From speech to a network, with guards against repetition loops and hallucination."""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from s2tt import Arc, ConfigurationError, ConfusionNetwork
from s2tt.interfaces import Context, Speech
from s2tt.toolkit import (
    AUTO,
    SAMPLE_RATE,
    ModelStore,
    Samples,
    bare_text,
    bias_towards_terms,
    join_words,
    language_name,
    network_from_nbest,
    softmax,
    word_key,
)
from s2tt_plugins._ct2.models import model_folder, reading_model
from s2tt_plugins._ct2.whisper import whisper_spec
from s2tt_plugins.recognizers.whisper import WhisperOptions
from s2tt_plugins.recognizers.whisper.engine import (
    FULL_WINDOW_S,
    MOST_TOKENS,
    Encoding,
    NBestEntry,
    WhisperEngine,
)
from s2tt_plugins.recognizers.whisper.loops import find_loop, without_loops

# Whisper was trained on 30 s windows. Shorter ones work, but loop unless silence follows the
# speech.
_SHORTEST_DRAFT_WINDOW_S = 10.0
_TRAILING_SILENCE_S = 3.0
# Only windows of one length can share a batch.
_WINDOW_STEP_S = 3.0
_TOKENS_A_SECOND = 12
_SPARE_TOKENS = 16
# The thresholds of Whisper's authors for calling a window silent.
_NO_SPEECH = 0.6
_POOR_LOG_PROBABILITY = -1.0


class WhisperRecognizer:
    def __init__(self, options: WhisperOptions, context: Context) -> None:
        self._options, self._context = options, context
        self._loaded: WhisperEngine | None = None
        self._lock = threading.Lock()

    def prepare(self, language: str) -> None:
        if not self._engine.supports(language) and language != AUTO:
            raise ConfigurationError(
                f"the model {self._options.model} does not know {language_name(language)}: "
                "name one that does with --recognizer-model"
            )

    def detect_language(self, samples: Samples) -> dict[str, float]:
        return self._engine.languages(self._engine.encode(samples, self._window_s(samples)))

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        engine, beam_size = self._engine, 1 if speech.draft else self._options.beam_size
        window_s = self._window_s(speech.samples, speech.draft)
        encoding = engine.encode(speech.samples, window_s)
        longest_s = encoding.seconds if speech.draft else window_s - _TRAILING_SILENCE_S
        budget = round(_SPARE_TOKENS + _TOKENS_A_SECOND * longest_s)
        nbest, no_speech = engine.search(encoding, speech.language, beam_size, budget)
        if not _is_well_formed(nbest[0]) and not speech.draft:
            encoding = engine.encode(speech.samples, FULL_WINDOW_S)
            budget = min(3 * budget, MOST_TOKENS)
            nbest, no_speech = engine.search(encoding, speech.language, beam_size, budget)
        nbest = list(filter(_is_well_formed, nbest)) or [self._strip_repeats(nbest[0])]
        if _is_hallucination(nbest[0], no_speech):
            return ConfusionNetwork()
        network = self._network(encoding, speech.language, nbest)
        if not speech.terms or speech.draft:
            return network
        return bias_towards_terms(
            network, speech.terms, partial(engine.score_texts, encoding, speech.language)
        )

    @property
    def _engine(self) -> WhisperEngine:
        with self._lock:
            if self._loaded is None:
                name, store = self._options.model, ModelStore(self._context.cache_dir)
                folder = model_folder(name, {"whisper": whisper_spec}, store)
                with reading_model(name):
                    self._loaded = WhisperEngine(folder, self._context)
            return self._loaded

    def _window_s(self, samples: Samples, draft: bool = False) -> float:
        if not self._options.short_window:
            return FULL_WINDOW_S
        needed = len(samples) / SAMPLE_RATE + _TRAILING_SILENCE_S
        if draft:
            return max(_SHORTEST_DRAFT_WINDOW_S, needed)
        return max(self._options.min_window_s, _WINDOW_STEP_S * math.ceil(needed / _WINDOW_STEP_S))

    def _strip_repeats(self, entry: NBestEntry) -> NBestEntry:
        words = without_loops(entry.words)
        tokens = self._engine.tokens_of(join_words(words))
        share = len(tokens) / max(1, len(entry.tokens))
        return NBestEntry(tokens, words, entry.log_probability * share, finished=True)

    def _network(
        self, encoding: Encoding, language: str, nbest: list[NBestEntry]
    ) -> ConfusionNetwork:
        timed = self._engine.align(encoding, language, nbest[0])
        network = network_from_nbest(
            [entry.words for entry in nbest],
            softmax([entry.log_probability for entry in nbest], self._options.temperature),
            [(word.start, word.end) for word in timed],
        )
        return _discount(network, [word.probability for word in timed])


def _is_well_formed(entry: NBestEntry) -> bool:
    return entry.finished and not find_loop(entry.words)


def _is_hallucination(entry: NBestEntry, no_speech: float) -> bool:
    is_poor = entry.log_probability < _POOR_LOG_PROBABILITY * (len(entry.tokens) + 1)
    return (no_speech > _NO_SPEECH and is_poor) or not bare_text(join_words(entry.words))


def _discount(network: ConfusionNetwork, probabilities: Sequence[float]) -> ConfusionNetwork:
    """Weigh each word of the best path by the engine's own probability for it.

    A short n-best list can agree on an improbable word. The square root gave the best calibration.
    """
    remaining, slots = iter(probabilities), []
    for slot, word in zip(network.slots, network.best.words, strict=True):
        scale = min(1.0, next(remaining)) ** 0.5 if word else 1.0
        arcs = (
            Arc(arc.word, arc.posterior * scale) if word_key(arc.word) == word_key(word) else arc
            for arc in slot.arcs
        )
        slots.append(replace(slot, arcs=tuple(arcs)))
    return replace(network, slots=tuple(slots))
