"""What a reader of one live stream saw and when, and the delays that follow from it."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from benchmarks.talks import Sentence
from s2tt._base.text.words import bare_text, word_key
from s2tt._io import wire
from s2tt._lab.evaluation.resegment import cuts_like
from s2tt._modes.live.local_agreement import shared_length
from s2tt._values.events import LAG, Dropped, Update
from s2tt._values.segment import Segment

_History = list[tuple[float, list[str]]]


@dataclass
class Log:
    """Each event, with the second of the stream at which it arrived."""

    events: list[tuple[float, Update | Dropped]] = field(default_factory=list)

    def save(self, path: Path) -> None:
        """As JSON Lines of the protocol's messages, each with its time `at`."""
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = (
            json.dumps({"at": round(moment, 3)} | json.loads(wire.encode(event))) + "\n"
            for moment, event in self.events
        )
        path.write_text("".join(lines), "utf-8")

    @classmethod
    def load(cls, path: Path) -> "Log":
        messages = map(json.loads, path.read_text("utf-8").splitlines())
        return cls([(message["at"], wire.decode(message)) for message in messages])

    @property
    def updates(self) -> list[tuple[float, Update]]:
        return [(moment, event) for moment, event in self.events if isinstance(event, Update)]

    @property
    def finals(self) -> list[tuple[float, Segment]]:
        return [(moment, update.segment) for moment, update in self.updates if update.is_final]

    @property
    def dropped_s(self) -> float:
        return sum(
            e.end - e.start for _, e in self.events if isinstance(e, Dropped) and e.kind == LAG
        )

    def final_delays(self, start: float = 0.0, end: float = float("inf")) -> list[float]:
        """After the segment's own end. It hides the wait of a sentence merged with the next."""
        return [moment - segment.end for moment, segment in self.finals if start <= moment < end]

    def sentence_delays(self, sentences: Sequence[Sentence]) -> list[float]:
        """From the end of each true sentence until the final that holds its last word."""
        parts = [bare_text(segment.source.text).split() for _, segment in self.finals]
        times = [moment for (moment, _), part in zip(self.finals, parts, strict=True) for _ in part]
        words = [word for part in parts for word in part]
        cuts = cuts_like(words, [bare_text(sentence.transcript).split() for sentence in sentences])
        return [
            times[stop - 1] - sentence.end
            for sentence, first, stop in zip(sentences, cuts, cuts[1:], strict=False)
            if stop > first
        ]

    def word_delays(self) -> list[float]:
        """From the end of a source word until its translation, and all before it, last changed."""
        return [
            moment - segment.source.words[word.origin].end
            for segment, history in self._histories("translation")
            for moment, word in zip(_settling(history), segment.translation.words, strict=True)
            if word.origin is not None
        ]

    def source_delays(self) -> list[float]:
        """The same for the source words, whatever their case and punctuation."""
        delays = []
        for segment, history in self._histories("source"):
            keyed = [(moment, list(map(word_key, words))) for moment, words in history]
            pairs = zip(_settling(keyed), segment.source.words, strict=True)
            delays += [moment - word.end for moment, word in pairs]
        return delays

    def erasure(self) -> tuple[int, int]:
        """The translated words that were shown and taken back, and the final words."""
        erased = final = 0
        for segment, history in self._histories("translation"):
            shown = [words for _, words in history]
            erased += sum(len(a) - shared_length([a, b]) for a, b in pairwise(shown))
            final += len(segment.translation.words)
        return erased, final

    def _histories(self, side: str) -> Iterator[tuple[Segment, _History]]:
        """Each final, with all that was shown of one side of it."""
        history: _History = []
        for moment, update in self.updates:
            history.append((moment, [word.word for word in getattr(update.segment, side).words]))
            if update.is_final:
                yield update.segment, history
                history = []


def _settling(history: _History) -> list[float]:
    """For each word of the last version, when the text up to it became what it stayed."""
    final = history[-1][1]
    times, lasting = [0.0] * len(final), len(final)
    for moment, words in reversed(history):
        lasting = min(lasting, shared_length([words, final]))
        times[:lasting] = [moment] * lasting
    return times
