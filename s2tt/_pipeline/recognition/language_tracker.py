"""The language follows the speech, and changes only on clear evidence."""

from collections import deque

from s2tt._pipeline.recognition.language_id import Evidence, pool
from s2tt._pipeline.vad.endpointer import Utterance

# A language that keeps this share of the leader's probability is not displaced.
_STAYING_SHARE = 0.08
_MAX_DOUBT_S = 12.0
_MIN_RETURN_S, _MIN_RETURN = 1.0, 0.3
_LIKELY = 0.8

Labelled = list[tuple[Utterance, str]]


class LanguageTracker:
    """Gives utterances their languages, in order.

    If it `waits`, an unclear utterance is held for the next clear one, and gets the likelier of the
    languages on its two sides. Live, it waits only while no language is known.
    """

    def __init__(self, waits: bool) -> None:
        self.language: str | None = None
        self._waits, self._spoken = waits, set[str]()
        self._held: deque[tuple[Utterance, Evidence]] = deque()
        self._doubts: list[Evidence] = []

    def verdict(self, evidence: Evidence) -> str | None:
        """The language that this evidence would settle, if any."""
        leader = evidence.leader
        if self.language and evidence.of(self.language) >= _STAYING_SHARE * evidence.of(leader):
            return self.language
        is_return = leader in self._spoken and evidence.speech_s >= _MIN_RETURN_S
        is_first = not (self.language or self._waits) and evidence.of(leader) >= _LIKELY
        if evidence.is_clear or is_first or (is_return and evidence.of(leader) >= _MIN_RETURN):
            return leader
        together = pool([*self._doubts, evidence])
        return together.leader if together.is_clear or together.speech_s >= _MAX_DOUBT_S else None

    def push(self, utterance: Utterance, evidence: Evidence) -> Labelled:
        if language := self.verdict(evidence):
            return [*self._settle(language), (utterance, language)]
        self._doubts.append(evidence)
        if self.language and not self._waits:
            return [(utterance, self.language)]
        self._held.append((utterance, evidence))
        return []

    def flush(self) -> Labelled:
        if not self._held:
            return []
        return self._settle(self.language or pool(self._doubts).leader)

    def _settle(self, language: str) -> Labelled:
        sides = [self.language or language, language]
        labelled = [(utterance, max(sides, key=evidence.of)) for utterance, evidence in self._held]
        self.language = language
        self._spoken.add(language)
        self._held.clear()
        self._doubts.clear()
        return labelled
