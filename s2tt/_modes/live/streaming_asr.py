"""The streaming ASR policy: when to decode a partial, and when to endpoint an utterance."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from s2tt._base.text.languages import AUTO
from s2tt._modes.live.audio_queue import Pause
from s2tt._modes.live.closing import WORDS_AFTER, clause_cut, ends_at_pause
from s2tt._modes.live.incremental import NativeStreaming, Redecoding
from s2tt._pipeline.pipeline import Pipeline
from s2tt._pipeline.recognition.coverage import Recognized
from s2tt._pipeline.recognition.language_id import Evidence, identify, split_by_language
from s2tt._pipeline.recognition.language_tracker import LanguageTracker
from s2tt._pipeline.vad.endpointer import Endpointer, Utterance
from s2tt._values.gap import Gap
from s2tt._values.network import ConfusionNetwork
from s2tt._values.samples import Samples, concatenate
from s2tt.interfaces import StreamingRecognizer

_PAUSE_PASS_AFTER_S = 0.2
_MARGIN_S = 0.3
_WORDS_AFTER_S = 1.0
# A recogniser invents words for less speech than this, if it is cut off.
_SCRAP_S = 0.4
_LEAST_GAP_S, _MOST_UNHEARD_S = 0.1, 0.4
_SPEECH_TO_DETECT_S = 2.0
# A forced cut stays near the present, after the words that are already stable.
_FARTHEST_CUT_S = 2.5
_NO_AUDIO = Utterance(concatenate([]), 0.0, ())


@dataclass(frozen=True)
class AsrUpdate:
    network: ConfusionNetwork
    language: str
    is_final: bool
    fast: bool = False
    gaps: tuple[Gap, ...] = ()
    utterance: Utterance = _NO_AUDIO


@dataclass(frozen=True)
class _FullPass:
    """A pass of a final's quality, made at a pause or a break in case it ends the segment."""

    utterance: Utterance
    pause_start: float
    parts: list[tuple[Utterance, Evidence | None]]
    language: str
    heard: Recognized
    """Of the last part."""
    ends_segment: bool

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
            NativeStreaming(pipeline, recognizer)
            if isinstance(recognizer, StreamingRecognizer)
            else Redecoding(pipeline)
        )
        self._tracker = LanguageTracker(waits=False) if language == AUTO else None
        self._language = language
        """That of the open utterance."""
        self._identified_s, self._has_ended = 0.0, False
        self._pause_pass: _FullPass | None = None
        self._last_decoded: Utterance | None = None

    @property
    def open_since(self) -> float:
        """Where the audio begins that has no final yet."""
        is_held = self._tracker and not self._tracker.language
        return 0.0 if is_held else self._endpointer.open_since

    @property
    def has_untried_pause(self) -> bool:
        speech = self._endpointer.so_far()
        return bool(speech and self._untried_pause(speech))

    def push(self, samples: Samples, fast: bool = False) -> Iterator[AsrUpdate]:
        """Add samples, and yield the finals of the utterances that they complete."""
        yield from self._finalize(self._endpointer.push(samples), fast)
        if (
            self._pause_pass
            and self._pause_pass.ends_segment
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
        for utterance, language in self._tracker.flush() if self._tracker else ():
            yield self._final(utterance, language, fast=False)

    def pause(self, pause: Pause, stable_until: float) -> Iterator[AsrUpdate]:
        """Like `flush`, but speech that may have been cut in two stays open."""
        speech = self._endpointer.so_far()
        reach_s = _WORDS_AFTER_S if pause is Pause.STALLED else _SCRAP_S
        if (
            pause is Pause.ASKED
            or speech is None
            or speech.end - speech.voiced_span()[1] >= _PAUSE_PASS_AFTER_S
        ):
            yield from self.flush()
        elif pauses := [
            start + _PAUSE_PASS_AFTER_S
            for start, end in speech.silences()
            if end - start >= self._settings.sentence_pause_s
            and end > speech.end - reach_s
            and start > max(stable_until, speech.voiced_span()[0])
        ]:
            yield from self._finalize(self._endpointer.cut(pauses[-1]), fast=False)
        elif speech.speech_s < _SCRAP_S:
            return
        elif pause is Pause.STOPPED:
            yield from self.flush()
        elif isinstance(self._incremental, Redecoding) and self._detect_language(speech):
            done = self._full_pass(speech, speech.end)
            network = done.heard.network
            last = max((n for n, word in enumerate(network.best.words) if word), default=0)
            is_free = last and network.slots[last].start >= stable_until
            yield from self._close_at(done, last if is_free else None)

    def decode_partial(self, stable_until: float, may_draft: bool = True) -> Iterator[AsrUpdate]:
        """Decode the open utterance. No cut is made before `stable_until`.

        Unless it `may_draft`, only a pass that is likely to give a final is made.
        """
        speech = self._endpointer.so_far()
        if speech is None or not self._detect_language(speech):
            return
        if pause_start := self._untried_pause(speech):
            before = speech.until(pause_start + _PAUSE_PASS_AFTER_S)
            self._last_decoded, done = before, self._full_pass(before, pause_start)
            self._pause_pass = done
            if len(done.parts) == 1 and not done.ends_segment:
                self._language = done.language
                yield from self._close_early(done, stable_until)
        elif self._is_partial_due(speech) and self._is_cut_likely(speech):
            self._last_decoded = speech
            yield from self._close_early(self._full_pass(speech, speech.end), stable_until)
        elif self._is_partial_due(speech) and may_draft:
            self._last_decoded = speech
            network = self._incremental.partial(speech, self._language)
            self._has_ended = self._has_sentence_end(network)
            if self._cut(network, speech, stable_until):
                # The full pass shares the draft's encoding, and hears what follows the cut.
                yield from self._close_early(self._full_pass(speech, speech.end), stable_until)
            else:
                yield AsrUpdate(network, self._language, is_final=False, utterance=speech)

    def _full_pass(self, speech: Utterance, pause_start: float) -> _FullPass:
        parts = self._split_by_language(speech)
        last, evidence = parts[-1]
        language = self._verdict(evidence)
        heard = self._incremental.final(last, language, False, pause_start >= speech.end)
        is_end = ends_at_pause(heard.network, language, self._settings.clause_s)
        return _FullPass(speech, pause_start, parts, language, heard, is_end)

    def _close_early(self, done: _FullPass, stable_until: float) -> Iterator[AsrUpdate]:
        """What comes before the last break is final, and its audio is dropped. The rest is not."""
        return self._close_at(done, self._cut(done.heard.network, done.parts[-1][0], stable_until))

    def _close_at(self, done: _FullPass, cut: int | None) -> Iterator[AsrUpdate]:
        network, (speech, evidence) = done.heard.network, done.parts[-1]
        if cut:
            end, start = network.slots[cut - 1].end, network.slots[cut].start
            time = (end + start) / 2 if start - end > _LEAST_GAP_S else speech.quietest_near(start)
            gaps = tuple(gap for gap in done.heard.gaps if gap.end <= time)
            heard = Recognized(network.between(0, cut), gaps)
            parts = [*done.parts[:-1], (speech.until(time), evidence)]
            for closed in self._endpointer.cut(time):
                self._pause_pass = replace(done, utterance=closed, parts=parts, heard=heard)
                yield from self._finalize([closed], fast=False)
            network, speech = network.between(cut, len(network)), speech.between(time, speech.end)
            self._last_decoded = speech
        self._has_ended = self._has_sentence_end(network)
        yield AsrUpdate(network, done.language, is_final=False, utterance=speech)

    def _finalize(self, utterances: Iterable[Utterance], fast: bool) -> Iterator[AsrUpdate]:
        for utterance in utterances:
            done = (
                self._pause_pass
                if self._pause_pass and self._pause_pass.covers(utterance)
                else None
            )
            self._pause_pass = self._last_decoded = None
            self._identified_s, self._has_ended = 0.0, False
            for part, evidence in done.parts if done else self._split_by_language(utterance):
                labelled = [(part, self._language)]
                if self._tracker and evidence:
                    labelled = self._tracker.push(part, evidence)
                    self._language = self._tracker.language or AUTO
                for speech, language in labelled:
                    is_done = done and speech is done.parts[-1][0] and language == done.language
                    yield self._final(
                        speech, language, fast, done.heard if done and is_done else None
                    )

    def _final(
        self, utterance: Utterance, language: str, fast: bool, heard: Recognized | None = None
    ) -> AsrUpdate:
        heard = heard or self._incremental.final(utterance, language, fast)
        if isinstance(self._incremental, Redecoding):
            self._incremental.history = self._incremental.history.after(heard.network, language)
        return AsrUpdate(heard.network, language, True, fast, heard.gaps, utterance)

    def _split_by_language(self, speech: Utterance) -> list[tuple[Utterance, Evidence | None]]:
        if not self._tracker:
            return [(speech, None)]
        return [*split_by_language(self._pipeline.detector(), speech)]

    def _verdict(self, evidence: Evidence | None) -> str:
        return (self._tracker and evidence and self._tracker.verdict(evidence)) or self._language

    def _detect_language(self, speech: Utterance) -> bool:
        """Whether the language is known. An open utterance is tested once, or until it is."""
        due_s = self._identified_s + _SPEECH_TO_DETECT_S
        is_due = speech.speech_s >= due_s and (self._language == AUTO or not self._identified_s)
        if self._tracker and is_due:
            self._identified_s = speech.speech_s
            self._language = self._verdict(identify(self._pipeline.detector(), speech))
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

    def _is_cut_likely(self, speech: Utterance) -> bool:
        """Then a draft would only hold up the full pass, which serves as one if it finds no cut."""
        is_long = speech.end - speech.voiced_span()[0] >= self._settings.clause_s + _WORDS_AFTER_S
        return isinstance(self._incremental, Redecoding) and (is_long or self._has_ended)

    def _has_sentence_end(self, network: ConfusionNetwork) -> bool:
        return bool(network.slots and self._pipeline.cuts(network, self._language))

    def _cut(self, network: ConfusionNetwork, speech: Utterance, stable_until: float) -> int | None:
        """The slot after the last sentence that has ended, or else after a long enough clause."""
        if isinstance(self._incremental, NativeStreaming):
            return None
        cuts, words = self._pipeline.cuts(network, self._language, stable_until), network.best.words
        ended = [cut for cut in cuts if sum(map(bool, words[cut:])) >= WORDS_AFTER]
        cut = (
            max(ended, default=None)
            if cuts
            else clause_cut(network, self._language, self._settings.clause_s, stable_until)
        )
        if cut is None:
            return None
        # Speech between the two words was not recognised, and a cut there would lose it.
        between = speech.between(network.slots[cut - 1].end, network.slots[cut].start)
        return cut if between.speech_s <= _MOST_UNHEARD_S else None
