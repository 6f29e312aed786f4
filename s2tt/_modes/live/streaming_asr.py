"""The streaming policy of recognition: when to guess, and when an utterance is over."""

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

_PAUSE_WORTH_A_TRIAL_S = 0.2
_MARGIN_S = 0.3
_SPEECH_TO_DETECT_S = 2.0
# A forced cut stays near the present, after the words that are already stable.
_FARTHEST_CUT_S = 2.5
_FRESH_WORDS = 2


@dataclass(frozen=True)
class AsrUpdate:
    network: ConfusionNetwork
    language: str
    is_final: bool
    hurry: bool = False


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
    """Knows nothing of threads or wall clocks: its owner says when there is time to spare."""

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
        self._trial: _PausePass | None = None
        self._guessed: Utterance | None = None
        self._sentence_end: tuple[str, float] | None = None

    def hear(self, samples: Samples, hurry: bool = False) -> Iterator[AsrUpdate]:
        """The finals that these samples bring about."""
        yield from self._conclude(self._endpointer.push(samples), hurry)
        if self._trial and self._trial.ends_sentence and (speech := self._endpointer.so_far()):
            for start, end in speech.silences():
                is_tried = abs(start - self._trial.pause_start) < 1e-6
                if is_tried and end - start >= self._settings.sentence_pause_s:
                    cut = start + min(_MARGIN_S, (end - start) / 2)
                    yield from self._conclude(self._endpointer.cut(cut), hurry)
                    return

    def skip(self, samples: int) -> Iterator[AsrUpdate]:
        return self._conclude(self._endpointer.skip(samples), hurry=True)

    def flush(self) -> Iterator[AsrUpdate]:
        yield from self._conclude(self._endpointer.flush(), hurry=False)
        yield from self._conclude_undecided(hurry=False)

    def look_ahead(self, stable_until: float) -> Iterator[AsrUpdate]:
        """Spend spare time on the open utterance. No cut is made before `stable_until`."""
        speech = self._endpointer.so_far()
        if speech is None or not self._knows_language(speech):
            return
        if pause_start := self._untried_pause(speech):
            before = speech.until(pause_start + _PAUSE_WORTH_A_TRIAL_S)
            network = self._incremental.final(before, self._language, hurry=False)
            self._trial, self._guessed = _PausePass(before, pause_start, network), before
            if not self._trial.ends_sentence:
                yield AsrUpdate(network, self._language, is_final=False)
        elif self._is_worth_a_guess(speech):
            self._guessed = speech
            network = self._incremental.partial(speech, self._language)
            if cut := self._confirmed_cut(network, speech, stable_until):
                yield from self._conclude(self._endpointer.cut(cut), hurry=False)
                gone = sum(slot.start < cut for slot in network.slots)
                network = network.between(gone, len(network))
            yield AsrUpdate(network, self._language, is_final=False)

    def _conclude(self, utterances: Iterable[Utterance], hurry: bool) -> Iterator[AsrUpdate]:
        for utterance in utterances:
            if self._language != AUTO:
                yield self._final(utterance, self._language, hurry)
                continue
            self._undecided.append(utterance)
            self._vote.add(utterance)
            if self._vote.is_settled:
                self._language = self._vote.leader
            if self._vote.is_settled or self._vote.is_likely:
                yield from self._conclude_undecided(hurry)

    def _conclude_undecided(self, hurry: bool) -> Iterator[AsrUpdate]:
        while self._undecided:
            yield self._final(self._undecided.pop(0), self._vote.leader, hurry)

    def _final(self, utterance: Utterance, language: str, hurry: bool) -> AsrUpdate:
        trial, self._trial, self._guessed, self._sentence_end = self._trial, None, None, None
        if trial and trial.covers(utterance):
            return AsrUpdate(trial.network, language, True, hurry)
        return AsrUpdate(self._incremental.final(utterance, language, hurry), language, True, hurry)

    def _knows_language(self, speech: Utterance) -> bool:
        """A long first utterance need not end before its language is known."""
        is_enough = speech.speech_s >= _SPEECH_TO_DETECT_S and self._is_worth_a_guess(speech)
        if self._language == AUTO and is_enough and not self._undecided:
            self._guessed, vote = speech, LanguageVote(self._pipeline)
            vote.add(speech)
            if vote.is_settled:
                self._language, self._guessed = vote.leader, None
        return self._language != AUTO

    def _untried_pause(self, speech: Utterance) -> float | None:
        if isinstance(self._incremental, NativeStreaming):
            return None
        tried = self._trial.pause_start + 1e-6 if self._trial else speech.start
        for start, end in speech.silences():
            is_open = end >= speech.end - 1e-6
            enough = _PAUSE_WORTH_A_TRIAL_S if is_open else self._settings.sentence_pause_s
            has_speech = speech.until(start).speech_s > self._pipeline.config.speech.min_speech_s
            if start > tried and end - start >= enough and has_speech:
                return start
        return None

    def _is_worth_a_guess(self, speech: Utterance) -> bool:
        """When speech has just stopped, a guess would only hold up the final."""
        known = self._guessed.speech_s if self._guessed else 0.0
        return speech.voiced[-1] and speech.speech_s - known >= self._settings.partial_interval_s

    def _confirmed_cut(
        self, network: ConfusionNetwork, speech: Utterance, stable_until: float
    ) -> float | None:
        """A sentence end without a pause counts once two guesses in a row have it."""
        if isinstance(self._incremental, NativeStreaming):
            return None
        previous, self._sentence_end = self._sentence_end, None
        cuts = self._pipeline.cuts(network, self._language, stable_until)
        if not cuts or len(network) - cuts[0] < _FRESH_WORDS:
            return None
        last, following = network.slots[cuts[0] - 1], network.slots[cuts[0]]
        word, time = self._sentence_end = last.arcs[0].word, (last.end + following.start) / 2
        is_confirmed = previous and previous[0] == word and abs(previous[1] - time) < 0.5
        return speech.quietest_near(time) if is_confirmed else None
