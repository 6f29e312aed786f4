"""Cuts at sentence ends, at long pauses, and where a segment would grow too long."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from pydantic import Field

from s2tt import ConfusionNetwork, hookimpl
from s2tt._base.text.line_breaking import inside_words
from s2tt.interfaces import Options, Plugin, Segmenter
from s2tt.toolkit import ends_clause, ends_sentence, join_words, sentence_starts

_CLAUSE_BONUS_S = 0.5
_INSIDE_WORD_PENALTY_S = 1.0
_MOST_WORDS = 200


class SentenceOptions(Options):
    pause_s: float = Field(1.5, gt=0)
    bare_pause_s: float = Field(0.5, gt=0)
    max_words: int = Field(45, ge=2, le=_MOST_WORDS)


class SentenceSegmenter:
    def __init__(self, options: SentenceOptions) -> None:
        self._options = options

    def boundaries(self, network: ConfusionNetwork, language: str) -> Sequence[int]:
        path = network.best.words
        spoken = [index for index, word in enumerate(path) if word]
        words = [path[index] for index in spoken]
        slots = [network.slots[index] for index in spoken]
        pauses = [0.0, *(after.start - before.end for before, after in pairwise(slots))]
        is_bare = not any(
            ends_sentence(word) or ends_clause(word) or word[0].isupper() for word in words
        )
        pause_s = self._options.bare_pause_s if is_bare else self._options.pause_s
        paused = (n for n in range(1, len(words)) if pauses[n] >= pause_s)
        cuts = sorted({*sentence_starts(words, language), *paused})
        for place in inside_words(words, language):
            pauses[place] -= _INSIDE_WORD_PENALTY_S
        for first, stop in pairwise([0, *cuts, len(words)]):
            cuts += self._shorten(words, pauses, first, stop)
        return [spoken[position] for position in sorted(cuts)]

    def _shorten(self, words: list[str], pauses: list[float], first: int, stop: int) -> list[int]:
        """Halve an overlong stretch at the best break near its middle, until the parts fit."""
        length = stop - first
        touching = {
            n for n in range(first + 1, stop) if " " not in join_words(words[n - 1 : n + 1])
        }
        # In a script without spaces, two letters count as a word, and a space ends a phrase.
        if length - len(touching) / 2 <= self._options.max_words and length <= _MOST_WORDS:
            return []
        is_unspaced = 2 * len(touching) > length

        def merit(position: int) -> float:
            off_centre = abs(position - (first + stop) / 2) / length
            is_break = ends_clause(words[position - 1]) or (
                is_unspaced and position not in touching
            )
            return pauses[position] + _CLAUSE_BONUS_S * is_break - off_centre

        margin = max(1, length // 5)
        cut = max(range(first + margin, stop - margin + 1), key=merit)
        before, after = (self._shorten(words, pauses, *s) for s in ((first, cut), (cut, stop)))
        return [*before, cut, *after]


@hookimpl
def s2tt_segmenters() -> Iterator[Plugin[Segmenter]]:
    yield Plugin(
        name="sentence",
        summary="Cuts at sentence ends, long pauses and a maximum length",
        load=lambda options, _: SentenceSegmenter(options),
        options=SentenceOptions,
    )
