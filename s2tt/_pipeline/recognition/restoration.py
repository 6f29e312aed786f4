"""Written form for a network of bare spoken words."""

from collections import defaultdict
from dataclasses import replace
from itertools import accumulate, pairwise

from s2tt._base.text.scripts import has_script, to_script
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


def in_script(network: ConfusionNetwork, language: str) -> ConfusionNetwork:
    """Paths are converted whole, because a Chinese character's form depends on its neighbours."""
    if not has_script(language):
        return network

    def converted(path: Hypothesis) -> Hypothesis:
        text = to_script("".join(path.words), language)
        ends = list(accumulate(map(len, path.words), initial=0))
        if len(text) != ends[-1]:
            return replace(path, words=tuple(to_script(word, language) for word in path.words))
        return replace(path, words=tuple(text[start:end] for start, end in pairwise(ends)))

    old = network.paths or (network.best,)
    paths, slots = tuple(map(converted, old)), []
    for n, slot in enumerate(network.slots):
        forms = {a.words[n]: b.words[n] for a, b in reversed(list(zip(old, paths, strict=True)))}
        arcs: dict[str, float] = defaultdict(float)
        for arc in slot.arcs:
            arcs[forms.get(arc.word) or to_script(arc.word, language)] += arc.posterior
        slots.append(replace(slot, arcs=tuple(Arc(w, min(1.0, p)) for w, p in arcs.items())))
    return ConfusionNetwork(tuple(slots), paths).between(0, len(slots))
