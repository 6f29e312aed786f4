"""Where an open utterance may be closed while the speaker goes on."""

from itertools import pairwise

from s2tt._base.text.word_lists import word_list
from s2tt._base.text.words import ends_clause, word_key
from s2tt._pipeline.checks.wordlists import CONJUNCTIONS
from s2tt._values.network import ConfusionNetwork

# Words after a break show that it is one: a recogniser ends whatever it is given with a full stop.
WORDS_AFTER = 2
_WORDS_BEFORE = 4
_PAUSE_S = 0.2
_FUNCTION_WORD_ZIPF = 5.7
# The length at which each kind of break closes a segment, in multiples of `live.clause_s`.
_COMMA, _CONJUNCTION, _PAUSE, _CONTENT_WORD = 1.0, 1.3, 1.5, 2.0


def clause_cut(
    network: ConfusionNetwork, language: str, clause_s: float, after_s: float
) -> int | None:
    """The slot after the strongest break that has enough speech before it."""
    path, slots = network.best.words, network.slots
    spoken = [index for index, word in enumerate(path) if word]
    words, conjunctions = word_list(language), CONJUNCTIONS.get(language, frozenset())

    def needed(last: int, following: int) -> float:
        if ends_clause(path[last]):
            return _COMMA
        if words and words.zipf(word_key(path[last])) >= _FUNCTION_WORD_ZIPF:
            return float("inf")
        if word_key(path[following]) in conjunctions:
            return _CONJUNCTION
        if slots[following].start - slots[last].end >= _PAUSE_S:
            return _PAUSE
        begins_phrase = not words or words.zipf(word_key(path[following])) >= _FUNCTION_WORD_ZIPF
        return _CONTENT_WORD if begins_phrase else float("inf")

    inner = spoken[_WORDS_BEFORE - 1 : len(spoken) - WORDS_AFTER + 1]
    breaks = ((needed(last, following), last, following) for last, following in pairwise(inner))
    due = [
        (factor, -following)
        for factor, last, following in breaks
        if slots[last].end - slots[spoken[0]].start >= factor * clause_s
        and slots[following].start >= after_s
    ]
    return -min(due)[1] if due else None
