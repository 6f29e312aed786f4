"""From speech to a network, with guards against repetition loops and hallucination."""

import math
import threading
import weakref
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from s2tt import Arc, ConfigurationError, ConfusionNetwork
from s2tt.interfaces import Context, Speech
from s2tt.toolkit import (
    AUTO,
    SAMPLE_RATE,
    ModelStore,
    Samples,
    bare_text,
    bias_towards_terms,
    join_networks,
    join_words,
    language_name,
    network_from_nbest,
    sample_count,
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
from s2tt_plugins.recognizers.whisper.loops import find_loop, has_token_loop, without_loops

# Whisper was trained on 30 s windows. Shorter ones work, but loop unless silence follows the
# speech.
_SHORTEST_DRAFT_WINDOW_S = 10.0
_TRAILING_SILENCE_S = 3.0
# Only windows of one length can share a batch.
_WINDOW_STEP_S = 3.0
_TOKENS_A_SECOND = 12
_SPARE_TOKENS = 16
_SHORTEST_TO_HALVE_S = 3.0
_QUIET_SAMPLES = sample_count(0.2)
_LEVEL_HOP, _SILENT_RATIO = sample_count(0.02), 0.03
# The thresholds of Whisper's authors for calling a window silent.
_NO_SPEECH = 0.6
_POOR_LOG_PROBABILITY = -1.0


class WhisperRecognizer:
    def __init__(self, options: WhisperOptions, context: Context) -> None:
        self._options, self._context = options, context
        self._loaded: WhisperEngine | None = None
        self._encodings: dict[int, Encoding] = {}
        self._lock = threading.Lock()

    def prepare(self, language: str) -> None:
        if not self._engine.supports(language) and language != AUTO:
            raise ConfigurationError(
                f"the model {self._options.model} does not know {language_name(language)}: "
                "name one that does with --recognizer-model"
            )

    def detect_language(self, samples: Samples) -> dict[str, float]:
        return self._engine.languages(self._encode_for_detection(samples))

    def detect_languages(
        self, samples: Samples, spans: Sequence[tuple[float, float]]
    ) -> list[dict[str, float]]:
        encoding = self._encode_for_detection(samples)
        return [self._engine.languages(encoding, span) for span in spans]

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        engine = self._engine
        encoding, nbest, no_speech = self._search(speech)
        if _is_cut_off(nbest[0]) and encoding.seconds >= _SHORTEST_TO_HALVE_S:
            return self._recognize_halves(speech)
        nbest = self._without_loops(encoding, speech, nbest)
        if _is_hallucination(nbest[0], no_speech):
            return ConfusionNetwork()
        network = self._network(encoding, speech.language, nbest)
        if not speech.terms or speech.draft:
            return network
        return bias_towards_terms(
            network, speech.terms, partial(engine.score_texts, encoding, speech.language)
        )

    def _encode_for_detection(self, samples: Samples) -> Encoding:
        """The encoding is kept while the samples live, because they are recognised next."""
        encoding = self._engine.encode(samples, self._window_s(samples))
        self._encodings[id(samples)] = encoding
        weakref.finalize(samples, self._encodings.pop, id(samples), None)
        return encoding

    def _search(self, speech: Speech) -> tuple[Encoding, list[NBestEntry], float]:
        engine, beam_size = self._engine, 1 if speech.draft else self._options.beam_size
        window_s = self._window_s(speech.samples, speech.draft)
        encoding = self._encodings.pop(id(speech.samples), None)
        encoding = encoding or engine.encode(speech.samples, window_s)
        longest_s = encoding.seconds if speech.draft else window_s - _TRAILING_SILENCE_S
        budget = round(_SPARE_TOKENS + _TOKENS_A_SECOND * longest_s)
        nbest, no_speech = engine.search(encoding, speech.language, beam_size, budget)
        if _is_cut_off(nbest[0]) and budget < MOST_TOKENS:
            # Some scripts take three times as many tokens as English does.
            nbest, no_speech = engine.search(encoding, speech.language, beam_size, MOST_TOKENS)
        if (
            not speech.draft
            and not _is_cut_off(nbest[0])
            and not self._is_true(encoding, speech, nbest[0])
        ):
            encoding = engine.encode(speech.samples, FULL_WINDOW_S)
            budget = min(3 * budget, MOST_TOKENS)
            nbest, no_speech = engine.search(encoding, speech.language, beam_size, budget)
        return encoding, nbest, no_speech

    def _recognize_halves(self, speech: Speech) -> ConfusionNetwork:
        """For text that is longer than Whisper can write. The cut is at the quietest moment."""
        samples, third = speech.samples, len(speech.samples) // 3
        energy = np.cumsum(np.square(samples[third : 2 * third], dtype=np.float64))
        cut = (
            third
            + int(np.argmin(energy[_QUIET_SAMPLES:] - energy[:-_QUIET_SAMPLES]))
            + _QUIET_SAMPLES // 2
        )
        first, second = (
            self.recognize(replace(speech, samples=h)) for h in np.split(samples, [cut])
        )
        return join_networks([first, second.with_offset(cut / SAMPLE_RATE)])

    def _is_true(self, encoding: Encoding, speech: Speech, entry: NBestEntry) -> bool:
        """Whether it is finished, and each of its repeats has its own stretch of sound."""
        return entry.finished and self._said_words(encoding, speech, entry) == entry.words

    def _said_words(self, encoding: Encoding, speech: Speech, entry: NBestEntry) -> list[str]:
        if not find_loop(entry.words):
            return entry.words
        timed = self._engine.align(encoding, speech.language, entry)
        frames = speech.samples[: len(speech.samples) // _LEVEL_HOP * _LEVEL_HOP]
        levels = frames.reshape(-1, _LEVEL_HOP).std(axis=1)
        is_loud = levels > _SILENT_RATIO * levels.max(initial=0)
        sound_s = [
            is_loud[sample_count(w.start) // _LEVEL_HOP : sample_count(w.end) // _LEVEL_HOP].sum()
            * _LEVEL_HOP
            / SAMPLE_RATE
            for w in timed
        ]
        return without_loops(entry.words, sound_s)

    def _without_loops(
        self, encoding: Encoding, speech: Speech, nbest: list[NBestEntry]
    ) -> list[NBestEntry]:
        """The entries that do not loop. If all do, the best is cut back to what was said."""
        if kept := [entry for entry in nbest if self._is_true(encoding, speech, entry)]:
            return kept
        entry = nbest[0]
        words = self._said_words(encoding, speech, entry)
        # What is left of a loop inside one word is no word.
        words = [word for word in words if not has_token_loop(self._engine.tokens_of(word))]
        tokens = self._engine.tokens_of(join_words(words))
        share = len(tokens) / max(1, len(entry.tokens))
        return [NBestEntry(tokens, words, entry.log_probability * share, finished=True)]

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


def _is_cut_off(entry: NBestEntry) -> bool:
    return not (entry.finished or find_loop(entry.words) or has_token_loop(entry.tokens))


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
