"""The streaming ASR policy: when to decode a partial, and when to endpoint an utterance."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from s2tt._base.text.languages import AUTO
from s2tt._base.text.words import ends_sentence
from s2tt._modes.live.incremental import NativeStreaming, Redecoding
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.recognition.language_vote import LanguageVote
from s2tt._pipeline.vad.endpointer import Endpointer, Utterance
from s2tt._values.network import ConfusionNetwork
from s2tt._values.samples import Samples
from s2tt.interfaces import StreamingRecognizer

_PAUSE_PASS_AFTER_S = 0.2
_MARGIN_S = 0.3
_SPEECH_TO_DETECT_S = 2.0
# A forced cut stays near the present, after the words that are already stable.
_FARTHEST_CUT_S = 2.5
_MIN_SLOTS_AFTER_CUT = 2


@dataclass(frozen=True)
class AsrUpdate:
    network: ConfusionNetwork
    language: str
    is_final: bool
    fast: bool = False


@dataclass(frozen=True)
class _PausePass:
    """A full pass over the speech before a pause, in case that pause ends the sentence."""

    utterance: Utterance
    pause_start: float
    network: ConfusionNetwork

    @property
    def ends_sentence(self) -> bool:
        text = self.network.best.text
        return bool(text) and ends_sentence(text.split()[-1]) and not text.endswith(("...", "…"))

    def covers(self, utterance: Utterance) -> bool:
        ours = self.utterance
        return (ours.start, ours.speech_s) == (utterance.start, utterance.speech_s)


class StreamingAsr:
    """Has no threads or wall clock. The caller runs `decode_partial` when it has spare time."""

    def __init__(self, pipeline: Pipeline, language: str) -> None:
        self._pipeline, self._settings = pipeline, pipeline.config.live
        limits = self._settings.model_dump(include={"pause_s", "max_utterance_s"})
        speech = pipeline.config.speech.model_copy(update=limits)
        self._endpointer = Endpointer(speech, farthest_cut_s=_FARTHEST_CUT_S)
        recognizer = pipeline.recognizer
        self._incremental = (
            NativeStreaming(recognizer)
            if isinstance(recognizer, StreamingRecognizer)
            else Redecoding(pipeline)
        )
        self._language, self._vote = language, LanguageVote(pipeline)
        self._undecided: list[Utterance] = []
        self._pause_pass: _PausePass | None = None
        self._last_decoded: Utterance | None = None
        self._sentence_end: tuple[str, float] | None = None

    def push(self, samples: Samples, fast: bool = False) -> Iterator[AsrUpdate]:
        """Add samples, and yield the finals of the utterances that they complete."""
        yield from self._finalize(self._endpointer.push(samples), fast)
        if (
            self._pause_pass
            and self._pause_pass.ends_sentence
            and (speech := self._endpointer.so_far())
        ):
            for start, end in speech.silences():
                is_tried = abs(start - self._pause_pass.pause_start) < 1e-6
                if is_tried and end - start >= self._settings.sentence_pause_s:
                    cut = start + min(_MARGIN_S, (end - start) / 2)
                    yield from self._finalize(self._endpointer.cut(cut), fast)
                    return

    def skip(self, samples: int) -> Iterator[AsrUpdate]:
        return self._finalize(self._endpointer.skip(samples), fast=True)

    def flush(self) -> Iterator[AsrUpdate]:
        yield from self._finalize(self._endpointer.flush(), fast=False)
        yield from self._finalize_undecided(fast=False)

    def decode_partial(self, stable_until: float) -> Iterator[AsrUpdate]:
        """Decode the open utterance. No cut is made before `stable_until`."""
        speech = self._endpointer.so_far()
        if speech is None or not self._detect_language(speech):
            return
        if pause_start := self._untried_pause(speech):
            before = speech.until(pause_start + _PAUSE_PASS_AFTER_S)
            network = self._incremental.final(before, self._language, fast=False)
            self._pause_pass, self._last_decoded = _PausePass(before, pause_start, network), before
            if not self._pause_pass.ends_sentence:
                yield AsrUpdate(network, self._language, is_final=False)
        elif self._is_partial_due(speech):
            self._last_decoded = speech
            network = self._incremental.partial(speech, self._language)
            if cut := self._confirmed_cut(network, speech, stable_until):
                yield from self._finalize(self._endpointer.cut(cut), fast=False)
                gone = sum(slot.start < cut for slot in network.slots)
                network = network.between(gone, len(network))
            yield AsrUpdate(network, self._language, is_final=False)

    def _finalize(self, utterances: Iterable[Utterance], fast: bool) -> Iterator[AsrUpdate]:
        for utterance in utterances:
            if self._language != AUTO:
                yield self._final(utterance, self._language, fast)
                continue
            self._undecided.append(utterance)
            self._vote.add(utterance)
            if self._vote.is_settled:
                self._language = self._vote.leader
            if self._vote.is_settled or self._vote.is_likely:
                yield from self._finalize_undecided(fast)

    def _finalize_undecided(self, fast: bool) -> Iterator[AsrUpdate]:
        while self._undecided:
            yield self._final(self._undecided.pop(0), self._vote.leader, fast)

    def _final(self, utterance: Utterance, language: str, fast: bool) -> AsrUpdate:
        pause_pass, self._pause_pass, self._last_decoded, self._sentence_end = (
            self._pause_pass,
            None,
            None,
            None,
        )
        if pause_pass and pause_pass.covers(utterance):
            return AsrUpdate(pause_pass.network, language, True, fast)
        return AsrUpdate(self._incremental.final(utterance, language, fast), language, True, fast)

    def _detect_language(self, speech: Utterance) -> bool:
        """Whether the language is known. A long first utterance is tested before it ends."""
        is_enough = speech.speech_s >= _SPEECH_TO_DETECT_S and self._is_partial_due(speech)
        if self._language == AUTO and is_enough and not self._undecided:
            self._last_decoded, vote = speech, LanguageVote(self._pipeline)
            vote.add(speech)
            if vote.is_settled:
                self._language, self._last_decoded = vote.leader, None
        return self._language != AUTO

    def _untried_pause(self, speech: Utterance) -> float | None:
        if isinstance(self._incremental, NativeStreaming):
            return None
        tried = self._pause_pass.pause_start + 1e-6 if self._pause_pass else speech.start
        for start, end in speech.silences():
            is_open = end >= speech.end - 1e-6
            enough = _PAUSE_PASS_AFTER_S if is_open else self._settings.sentence_pause_s
            has_speech = speech.until(start).speech_s > self._pipeline.config.speech.min_speech_s
            if start > tried and end - start >= enough and has_speech:
                return start
        return None

    def _is_partial_due(self, speech: Utterance) -> bool:
        """True after enough new speech. False in silence, where a partial would delay the final."""
        known = self._last_decoded.speech_s if self._last_decoded else 0.0
        return speech.voiced[-1] and speech.speech_s - known >= self._settings.partial_interval_s

    def _confirmed_cut(
        self, network: ConfusionNetwork, speech: Utterance, stable_until: float
    ) -> float | None:
        """The time of a sentence end without a pause, once two partials in a row agree on it."""
        if isinstance(self._incremental, NativeStreaming):
            return None
        previous, self._sentence_end = self._sentence_end, None
        cuts = self._pipeline.cuts(network, self._language, stable_until)
        if not cuts or len(network) - cuts[0] < _MIN_SLOTS_AFTER_CUT:
            return None
        last, following = network.slots[cuts[0] - 1], network.slots[cuts[0]]
        word, time = self._sentence_end = last.arcs[0].word, (last.end + following.start) / 2
        is_confirmed = previous and previous[0] == word and abs(previous[1] - time) < 0.5
        return speech.quietest_near(time) if is_confirmed else None
