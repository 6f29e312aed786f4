"""Written form for a network of bare spoken words."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from s2tt._base.text.words import is_punctuation, join_words
from s2tt._base.text.written_form import written_form
from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Hypothesis, Slot

_MOST_PATHS = 30
_COMMA_PAUSE_S = 0.25


def restored(network: ConfusionNetwork, language: str, is_whole: bool) -> ConfusionNetwork:
    """Every path is rewritten in place: a number stands in the slot of its first word."""
    spoken = [index for index, word in enumerate(network.best.words) if word]
    pauses = {
        before
        for before, after in pairwise(spoken)
        if network.slots[after].start - network.slots[before].end >= _COMMA_PAUSE_S
    }
    paths = [
        Hypothesis(written_form(path.words, language, pauses, is_whole), path.posterior)
        for path in network.hypotheses(_MOST_PATHS)
    ]
    slots, shown = list(network.slots), paths[0].words
    heads = [index for index in spoken if shown[index]]
    for head, stop in pairwise([*heads, len(slots)]):
        last = max(index for index in spoken if index < stop)
        if last == head:
            said = network.best.words[head]
            # Alternatives get the same closing mark, or a decoder would pick them to avoid it.
            mark = shown[head][-1] * (
                shown[head][-1] != said[-1] and is_punctuation(shown[head][-1])
            )
            arcs = (
                replace(a, word=shown[head] if a.word == said else a.word and a.word + mark)
                for a in slots[head].arcs
            )
            slots[head] = replace(slots[head], arcs=tuple(arcs))
        else:
            slots[head : last + 1] = _as_one(network, paths, head, last + 1)
    return ConfusionNetwork(tuple(slots), tuple(paths))


def _as_one(
    network: ConfusionNetwork, paths: list[Hypothesis], first: int, stop: int
) -> list[Slot]:
    """Merge a number's slots into one whose arcs are complete numbers. The rest become empty."""
    total = sum(path.posterior for path in paths)
    rivals: dict[str, float] = defaultdict(float)
    for path in paths:
        rivals[join_words(path.words[first:stop])] += path.posterior / total
    start, end = network.slots[first].start, network.slots[stop - 1].end
    arcs = tuple(Arc(word, posterior) for word, posterior in rivals.items())
    return [Slot(arcs, start, end), *[Slot((Arc(EPSILON, 1.0),), end, end)] * (stop - first - 1)]
