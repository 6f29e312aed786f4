"""Word times corrected by the VAD, because recognisers stretch words over pauses."""

from dataclasses import replace

from s2tt._base.text.words import ends_clause, ends_sentence
from s2tt._pipeline.vad.endpointer import Utterance
from s2tt._values.network import ConfusionNetwork

_SHORTEST_PAUSE_S = 0.15
_SHORTEST_WORD_S = 0.04
_MAX_DISTANCE_S = 0.3
_PUNCTUATION_BONUS_S = 0.15


def fit_to_speech(network: ConfusionNetwork, utterance: Utterance) -> ConfusionNetwork:
    """Put the network on the stream's clock, with each silence between two of its words."""
    network = network.with_offset(utterance.start)
    path = network.best.words
    spoken = [index for index, word in enumerate(path) if word]
    if not spoken:
        return ConfusionNetwork()
    starts = [network.slots[index].start for index in spoken]
    ends = [network.slots[index].end for index in spoken]
    earliest, latest = utterance.start, utterance.end

    for begin, finish in utterance.silences():
        if begin <= utterance.start:
            earliest = finish
        elif finish >= utterance.end:
            latest = begin
        elif finish - begin >= _SHORTEST_PAUSE_S and len(spoken) > 1:
            distance, gap = min(
                (
                    max(begin - starts[i + 1], ends[i] - finish, 0)
                    - _punctuation_bonus(path[spoken[i]]),
                    i,
                )
                for i in range(len(spoken) - 1)
            )
            if distance <= _MAX_DISTANCE_S and starts[gap] < begin:
                ends[gap], starts[gap + 1] = begin, finish

    slots = list(network.slots)
    position = min(earliest, latest)
    shortest = min(_SHORTEST_WORD_S, (latest - position) / len(spoken))
    words_seen = 0
    for index, word in enumerate(path):
        start = position
        if word:
            # Leave room for the words that follow.
            limit = latest - shortest * (len(spoken) - words_seen - 1)
            start = max(position, min(starts[words_seen], limit - shortest))
            position = max(start + shortest, min(ends[words_seen], limit))
            words_seen += 1
        slots[index] = replace(slots[index], start=start, end=position)
    return replace(network, slots=tuple(slots))


def _punctuation_bonus(word: str) -> float:
    return _PUNCTUATION_BONUS_S if ends_sentence(word) or ends_clause(word) else 0.0
