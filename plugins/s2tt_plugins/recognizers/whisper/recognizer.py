"""From speech to a network, with guards against repetition loops and hallucination."""

import math
import weakref
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from s2tt import Arc, ConfigurationError, ConfusionNetwork
from s2tt.interfaces import Context, ModelUse, Speech
from s2tt.toolkit import (
    AUTO,
    SAMPLE_RATE,
    Samples,
    bare_text,
    bias_towards_terms,
    join_networks,
    join_words,
    language_name,
    network_from_nbest,
    sample_count,
    softmax,
    split_words,
    word_key,
)
from s2tt_plugins.recognizers.whisper import WhisperOptions, sizes
from s2tt_plugins.recognizers.whisper.engine import (
    FULL_WINDOW_S,
    MOST_TOKENS,
    Encoding,
    NBestEntry,
    Task,
    TimedWord,
    WhisperEngine,
)
from s2tt_plugins.recognizers.whisper.loading import EngineLoader
from s2tt_plugins.recognizers.whisper.loops import find_loop, has_token_loop, without_loops
from s2tt_plugins.recognizers.whisper.rescoring import rescore
from s2tt_plugins.recognizers.whisper.second_opinion import Reading, SecondOpinion, network_with

# Whisper was trained on 30 s windows. Shorter ones work, but loop unless silence follows the
# speech.
_SHORTEST_DRAFT_WINDOW_S = 10.0
_TRAILING_SILENCE_S = 3.0
# Only windows of one length can share a batch.
_WINDOW_STEP_S, _DRAFT_STEP_S = 3.0, 2.0
_TOKENS_A_SECOND, _ENGLISH_TOKENS_A_SECOND = 12, 6
_SPARE_TOKENS = 16
_ECHOED_WORDS = 4
_SHORTEST_TO_HALVE_S = 3.0
_QUIET_SAMPLES = sample_count(0.2)
_LEVEL_HOP, _SILENT_RATIO = sample_count(0.02), 0.03
# The thresholds of Whisper's authors for calling a window silent.
_NO_SPEECH = 0.6
_POOR_LOG_PROBABILITY = -1.0


class WhisperRecognizer:
    def __init__(self, options: WhisperOptions, context: Context) -> None:
        self._options, self._loader = options, EngineLoader(options.model, context)
        self._encodings: dict[int, Encoding] = {}
        self._is_live = False
        second = sizes.second_setting(options.model, options.second_model)
        self._second = SecondOpinion(second, context) if second else None

    def prepare(self, language: str) -> None:
        if not self._engine.supports(language) and language != AUTO:
            raise ConfigurationError(
                f"the model {self._loader.name} does not know {language_name(language)}: "
                "name one that does with --recognizer-model"
            )
        if self._second and language != AUTO:
            self._second.prepare(language, self._loader.name)

    def prepare_live(self) -> None:
        self._is_live = True
        self._loader.fit_to_machine()
        self._engine.prepare_live()
        if self._second:
            self._second.is_live = True

    def loaded_model(self, *languages: str) -> ModelUse:
        return self._loader.use

    def translates(self, language: str) -> bool:
        return sizes.translates(self._loader.name) and language in sizes.LANGUAGES

    def detect_language(self, samples: Samples) -> dict[str, float]:
        return self._engine.languages(self._encode(samples, self._window_s(samples)))

    def detect_languages(
        self, samples: Samples, spans: Sequence[tuple[float, float]]
    ) -> list[dict[str, float]]:
        encoding = self._encode(samples, self._window_s(samples))
        return [self._engine.languages(encoding, span) for span in spans]

    def recognize(self, speech: Speech) -> ConfusionNetwork:
        return self._decode(speech, Task(speech.language))

    def translate(self, speech: Speech) -> ConfusionNetwork:
        return self._decode(speech, Task(speech.language, "translate"))

    def _decode(self, speech: Speech, task: Task) -> ConfusionNetwork:
        second, started = self._second, None
        if second and task.name == "transcribe" and not speech.draft:
            window_s = self._window_s(speech.samples, speech.goes_on)
            started = second.start(speech.samples, task.language, window_s, self._loader.name)
        encoding, nbest, no_speech = self._search(speech, task)
        if _is_cut_off(nbest[0]) and encoding.seconds >= _SHORTEST_TO_HALVE_S:
            return self._recognize_halves(speech, task)
        nbest = self._without_loops(encoding, speech, task, nbest)
        if _is_hallucination(nbest[0], no_speech):
            return ConfusionNetwork()
        written = "en" if task.name == "translate" else speech.language
        nbest = rescore(nbest, written, speech.terms)
        timed = self._engine.align(encoding, task, nbest[0])
        network = self._network(encoding, nbest, timed, second.reading(started) if second else None)
        if not speech.terms or speech.draft:
            return network
        return bias_towards_terms(
            network, speech.terms, partial(self._engine.score_texts, encoding, speech.language)
        )

    def _encode(self, samples: Samples, window_s: float) -> Encoding:
        """An encoding is kept while its samples live: detection and translation share it.

        Live, a final also makes do with the shorter window of the draft that found its end.
        """
        known = self._encodings.get(id(samples))
        if known and (known.window_s >= window_s or self._is_live):
            return known
        encoding = self._encodings[id(samples)] = self._engine.encode(samples, window_s)
        weakref.finalize(samples, self._encodings.pop, id(samples), None)
        return encoding

    def _search(self, speech: Speech, task: Task) -> tuple[Encoding, list[NBestEntry], float]:
        engine, beam_size = self._engine, 1 if speech.draft else self._options.beam_size
        window_s = self._window_s(speech.samples, speech.draft or speech.goes_on)
        encoding = self._encode(speech.samples, window_s)
        # Live, a loop is cut back and not searched again, which would stall the stream.
        is_hurried = speech.draft or self._is_live
        budget = _budget(speech.language, encoding, is_hurried)
        prompt = speech.previous_text() if self._options.use_previous_text else ""
        nbest, no_speech = engine.search(encoding, task, beam_size, budget, prompt)
        if prompt and (
            _echoes(nbest[0], prompt)
            or not (is_hurried or self._is_true(encoding, speech, task, nbest[0]))
        ):
            nbest, no_speech = engine.search(encoding, task, beam_size, budget)
        if _is_cut_off(nbest[0]) and budget < MOST_TOKENS:
            # Some scripts take three times as many tokens as English does.
            most = 3 * budget if is_hurried else MOST_TOKENS
            nbest, no_speech = engine.search(encoding, task, beam_size, most)
        is_settled = is_hurried or _is_cut_off(nbest[0])
        if not (is_settled or self._is_true(encoding, speech, task, nbest[0])):
            encoding = engine.encode(speech.samples, FULL_WINDOW_S)
            nbest, no_speech = engine.search(encoding, task, beam_size, 3 * budget)
        return encoding, nbest, no_speech

    def _recognize_halves(self, speech: Speech, task: Task) -> ConfusionNetwork:
        """For text that is longer than Whisper can write. The cut is at the quietest moment."""
        samples, third = speech.samples, len(speech.samples) // 3
        energy = np.cumsum(np.square(samples[third : 2 * third], dtype=np.float64))
        cut = (
            third
            + int(np.argmin(energy[_QUIET_SAMPLES:] - energy[:-_QUIET_SAMPLES]))
            + _QUIET_SAMPLES // 2
        )
        first, second = (
            self._decode(replace(speech, samples=h, previous_text=str), task)
            for h in np.split(samples, [cut])
        )
        return join_networks([first, second.with_offset(cut / SAMPLE_RATE)])

    def _is_true(self, encoding: Encoding, speech: Speech, task: Task, entry: NBestEntry) -> bool:
        """Whether it is finished, and each of its repeats has its own stretch of sound."""
        return entry.finished and self._said_words(encoding, speech, task, entry) == entry.words

    def _said_words(
        self, encoding: Encoding, speech: Speech, task: Task, entry: NBestEntry
    ) -> list[str]:
        if not find_loop(entry.words):
            return entry.words
        timed = self._engine.align(encoding, task, entry)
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
        self, encoding: Encoding, speech: Speech, task: Task, nbest: list[NBestEntry]
    ) -> list[NBestEntry]:
        """The entries that do not loop. If all do, the best is cut back to what was said."""
        if kept := [entry for entry in nbest if self._is_true(encoding, speech, task, entry)]:
            return kept
        entry = nbest[0]
        words = self._said_words(encoding, speech, task, entry)
        # What is left of a loop inside one word is no word.
        words = [word for word in words if not has_token_loop(self._engine.tokens_of(word))]
        tokens = self._engine.tokens_of(join_words(words))
        share = len(tokens) / max(1, len(entry.tokens))
        return [NBestEntry(tokens, words, entry.log_probability * share, finished=True)]

    @property
    def _engine(self) -> WhisperEngine:
        return self._loader.engine

    def _window_s(self, samples: Samples, draft: bool = False) -> float:
        if not self._options.short_window:
            return FULL_WINDOW_S
        needed = len(samples) / SAMPLE_RATE + _TRAILING_SILENCE_S
        if draft:
            # Whole steps, because the encoder's library keeps a kernel for each length.
            return max(_SHORTEST_DRAFT_WINDOW_S, _DRAFT_STEP_S * math.ceil(needed / _DRAFT_STEP_S))
        return max(self._options.min_window_s, _WINDOW_STEP_S * math.ceil(needed / _WINDOW_STEP_S))

    def _network(
        self,
        encoding: Encoding,
        nbest: list[NBestEntry],
        timed: list[TimedWord],
        reading: Reading | None,
    ) -> ConfusionNetwork:
        build = (
            partial(network_with, reading, encoding.states.shape[2])
            if reading
            else network_from_nbest
        )
        network = build(
            [entry.words for entry in nbest],
            softmax([entry.log_probability for entry in nbest], self._options.temperature),
            [(word.start, word.end) for word in timed],
        )
        return _discount(network, [word.probability for word in timed])


def _budget(language: str, encoding: Encoding, is_hurried: bool) -> int:
    """The tokens that a search may write. A loop uses them all, which live would be a stall.

    In a file it follows the window, because only searches of one budget share a batch.
    """
    if not is_hurried:
        return round(_SPARE_TOKENS + _TOKENS_A_SECOND * (encoding.window_s - _TRAILING_SILENCE_S))
    rate = _ENGLISH_TOKENS_A_SECOND if language == "en" else _TOKENS_A_SECOND
    return round(_SPARE_TOKENS + rate * encoding.seconds)


def _is_cut_off(entry: NBestEntry) -> bool:
    return not (entry.finished or find_loop(entry.words) or has_token_loop(entry.tokens))


def _echoes(entry: NBestEntry, prompt: str) -> bool:
    """A prompted Whisper may write a part of the prompt again, or nothing.

    If the speaker did repeat it, the search without a prompt finds it again.
    """
    said, before = (split_words(bare_text(text)) for text in (join_words(entry.words), prompt))
    runs = [said[n : n + 2 * _ECHOED_WORDS] for n in range(len(said) - 2 * _ECHOED_WORDS + 1)]
    return any(" ".join(run) in " ".join(before) for run in (said[:_ECHOED_WORDS], *runs))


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
