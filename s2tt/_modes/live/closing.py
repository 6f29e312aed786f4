"""Where an open utterance may be closed while the speaker goes on."""

from itertools import pairwise

from s2tt._base.text.word_lists import is_function_word, word_list
from s2tt._base.text.words import ends_clause, ends_sentence, word_key
from s2tt._pipeline.checks.wordlists import CONJUNCTIONS
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import transcript_of

# Words after a break show that it is one: a recogniser ends whatever it is given with a full stop.
WORDS_AFTER = 2
_WORDS_BEFORE = 4
_PAUSE_S = 0.2
# The length at which each kind of break closes a segment, in multiples of `live.clause_s`.
_COMMA, _CONJUNCTION, _PAUSE, _CONTENT_WORD = 1.0, 1.3, 1.5, 2.0


def ends_at_pause(network: ConfusionNetwork, language: str, clause_s: float) -> bool:
    """Whether a pause after these words closes them: a sentence, or a long enough clause."""
    said = transcript_of(network).words
    if not said:
        return False
    last = said[-1].word
    if ends_sentence(last) and not last.endswith(("...", "…")):
        return True
    is_long = len(said) >= _WORDS_BEFORE and said[-1].end - said[0].start >= clause_s
    return is_long and (ends_clause(last) or not is_function_word(last, language))


def clause_cut(
    network: ConfusionNetwork, language: str, clause_s: float, after_s: float
) -> int | None:
    """The slot after the strongest break that has enough speech before it."""
    path, slots = network.best.words, network.slots
    spoken = [index for index, word in enumerate(path) if word]
    conjunctions = CONJUNCTIONS.get(language, frozenset())

    def needed(last: int, following: int) -> float:
        if ends_clause(path[last]):
            return _COMMA
        if is_function_word(path[last], language):
            return float("inf")
        if word_key(path[following]) in conjunctions:
            return _CONJUNCTION
        if slots[following].start - slots[last].end >= _PAUSE_S:
            return _PAUSE
        begins_phrase = not word_list(language) or is_function_word(path[following], language)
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
