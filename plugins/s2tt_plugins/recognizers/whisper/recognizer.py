"""From speech to a network, with guards against loops and invented text."""

import math
import threading
from functools import partial

from s2tt._audio.samples import SAMPLE_RATE, Samples
from s2tt._config.schema import AUTO
from s2tt._errors import ConfigurationError
from s2tt._lattice.nbest import discounted, network_from_nbest, softmax
from s2tt._lattice.network import ConfusionNetwork
from s2tt._models.store import ModelStore
from s2tt._text.languages import language_name
from s2tt._text.words import bare, join_words
from s2tt.interfaces import Context, Speech
from s2tt_plugins._ct2.models import model_folder, reading_model
from s2tt_plugins._ct2.whisper import whisper_spec
from s2tt_plugins.recognizers.whisper import WhisperOptions
from s2tt_plugins.recognizers.whisper.biasing import biased
from s2tt_plugins.recognizers.whisper.engine import (
    FULL_WINDOW_S,
    MOST_TOKENS,
    Encoding,
    Guess,
    WhisperEngine,
)
from s2tt_plugins.recognizers.whisper.loops import find_loop, without_loops

# Whisper was trained on 30 s. It bears less, but loops unless silence follows the speech.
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
        if not self._engine.knows(language) and language != AUTO:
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
        guesses, no_speech = engine.search(encoding, speech.language, beam_size, budget)
        if not _is_sound(guesses[0]) and not speech.draft:
            encoding = engine.encode(speech.samples, FULL_WINDOW_S)
            budget = min(3 * budget, MOST_TOKENS)
            guesses, no_speech = engine.search(encoding, speech.language, beam_size, budget)
        guesses = list(filter(_is_sound, guesses)) or [self._mended(guesses[0])]
        if _is_invented(guesses[0], no_speech):
            return ConfusionNetwork()
        network = self._network(encoding, speech.language, guesses)
        if not speech.terms or speech.draft:
            return network
        return biased(network, speech.terms, partial(engine.weigh, encoding, speech.language))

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

    def _mended(self, guess: Guess) -> Guess:
        words = without_loops(guess.words)
        tokens = self._engine.tokens_of(join_words(words))
        share = len(tokens) / max(1, len(guess.tokens))
        return Guess(tokens, words, guess.log_probability * share, finished=True)

    def _network(self, encoding: Encoding, language: str, guesses: list[Guess]) -> ConfusionNetwork:
        timed = self._engine.align(encoding, language, guesses[0])
        network = network_from_nbest(
            [guess.words for guess in guesses],
            softmax([guess.log_probability for guess in guesses], self._options.temperature),
            [(word.start, word.end) for word in timed],
        )
        return discounted(network, [word.probability for word in timed])


def _is_sound(guess: Guess) -> bool:
    return guess.finished and not find_loop(guess.words)


def _is_invented(guess: Guess, no_speech: float) -> bool:
    is_poor = guess.log_probability < _POOR_LOG_PROBABILITY * (len(guess.tokens) + 1)
    return (no_speech > _NO_SPEECH and is_poor) or not bare(join_words(guess.words))
