"""What was said just before an utterance, for a recogniser that can be prompted."""

from dataclasses import dataclass
from statistics import fmean

from s2tt._base.text.words import join_words
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import transcript_of

_MOST_WORDS = 30
_LONGEST_SILENCE_S = 20.0
_MIN_CONFIDENCE = 0.6


@dataclass(frozen=True)
class History:
    words: tuple[str, ...] = ()
    language: str = ""
    end: float = 0.0

    def before(self, start: float, language: str) -> str:
        is_recent = language == self.language and start - self.end <= _LONGEST_SILENCE_S
        return join_words(self.words) if is_recent else ""

    def after(self, network: ConfusionNetwork, language: str) -> "History":
        """Doubtful text ends the history, because a prompt passes its errors and its style on."""
        words = transcript_of(network).words
        if not words:
            return self
        if fmean(word.confidence for word in words) < _MIN_CONFIDENCE:
            return History()
        earlier = self.words if self.before(words[0].start, language) else ()
        return History((*earlier, *(w.word for w in words))[-_MOST_WORDS:], language, words[-1].end)
