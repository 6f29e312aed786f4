"""The n-gram rule and the hidden-event model."""

import math
from functools import cache
from itertools import pairwise
from pathlib import Path

from s2tt import ConfusionNetwork
from s2tt._lab.bitext.compiled import Array, compiled
from s2tt.toolkit import word_key
from s2tt_plugins._ngrams.arpa import open_ngrams
from s2tt_plugins._ngrams.table import END, SPECIAL_WORDS, NgramModel, advance
from s2tt_plugins.segmenters.boundaries import HiddenEventOptions, NgramOptions

_END = SPECIAL_WORDS[END]
_PAUSE_CAP_S = 1.0


@cache
def _model(name: str, language: str) -> NgramModel:
    """The language's n-gram model, or else a fallback that models only sentence length."""
    path = Path(name).expanduser() if name else Path(__file__).with_name(f"{language}.arpa.gz")
    return open_ngrams(path if name or path.exists() else path.with_name("any.arpa"))


def _spoken(network: ConfusionNetwork) -> tuple[list[int], list[str], list[float]]:
    """The slots of the best path's words, those words, and the pause after each."""
    path = network.best.words
    places = [index for index, word in enumerate(path) if word]
    pauses = [network.slots[b].start - network.slots[a].end for a, b in pairwise(places)]
    return places, [word_key(path[index]) for index in places], [*pauses, 0.0]


class NgramRule:
    def __init__(self, options: NgramOptions) -> None:
        self._options = options

    def boundaries(self, network: ConfusionNetwork, language: str) -> list[int]:
        (places, words, pauses), cuts = _spoken(network), [0]
        model = _model(self._options.model, language)
        while cuts[-1] < len(words):
            pending = slice(cuts[-1], cuts[-1] + self._options.max_words)
            cuts.append(cuts[-1] + self._first_length(model, words[pending], pauses[pending]))
        return [places[cut] for cut in cuts[1:-1]]

    def _first_length(self, model: NgramModel, words: list[str], pauses: list[float]) -> int:
        state, endings = model.start, []
        for length, word in enumerate(words, start=1):
            state = model.step(state, word)[1]
            if _end_is_likeliest(model.slots, state, len(model.words)):
                return length
            endings.append(model.step(state, _END)[0])
        for length, pause in enumerate(pauses, start=1):
            if pause >= self._options.pause_s:
                return length
        is_full = len(words) == self._options.max_words
        return max(range(len(words)), key=lambda n: (endings[n], n)) + 1 if is_full else len(words)


@compiled
def _end_is_likeliest(slots: Array, state: int, vocabulary: int) -> bool:
    ending = advance(slots, state, END)[0]
    for word in range(END + 1, vocabulary):
        if advance(slots, state, word)[0] > ending:
            return False
    return vocabulary > END + 1


class HiddenEvents:
    """Hidden-event language model: the likeliest sentence boundaries, given words and pauses."""

    def __init__(self, options: HiddenEventOptions) -> None:
        self._options = options

    def boundaries(self, network: ConfusionNetwork, language: str) -> list[int]:
        (places, words, pauses), options = _spoken(network), self._options
        model = _model(options.model, language)
        best = [(0.0, 0)] + [(-math.inf, 0)] * len(words)
        for first in range(len(words)):
            state, total = model.start, best[first][0]
            for last in range(first, min(len(words), first + options.max_words)):
                score, state = model.step(state, words[last])
                total += score
                pause = options.pause_weight * min(pauses[last], _PAUSE_CAP_S)
                closed = total + model.step(state, _END)[0] + pause + options.bias
                best[last + 1] = max(best[last + 1], (closed, first))
        cuts = [best[-1][1]]
        while cuts[-1]:
            cuts.append(best[cuts[-1]][1])
        return [places[cut] for cut in reversed(cuts[:-1])]
