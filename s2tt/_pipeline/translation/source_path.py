"""Makes the path that was translated the one that is shown."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from s2tt._base.text.words import join_words
from s2tt._values.network import ConfusionNetwork, Hypothesis, Slot


def follow_source(network: ConfusionNetwork, source: Sequence[str]) -> ConfusionNetwork:
    """The network with `source` as its best path. Unchanged if no path spells that."""
    letters, best = _letters(source), network.best
    if not letters or tuple(filter(None, best.words)) == tuple(source):
        return network
    paths = network.paths or (best,)
    exact = (path for path in paths if path.text == join_words(source))
    alike = (path for path in paths if _letters(path.words) == letters)
    chosen = next(exact, None) or next(alike, None) or _spell(network, letters)
    if chosen is None or chosen == best:
        return network
    others = (path for path in paths if path != chosen)
    return ConfusionNetwork(_with_time(network.slots, chosen), (chosen, *others))


def _letters(words: Sequence[str]) -> str:
    """A decoder may have split, joined and lower-cased the words."""
    return "".join(filter(str.isalnum, "".join(words).lower()))


def _spell(network: ConfusionNetwork, letters: str) -> Hypothesis | None:
    """A path through the slots that the recogniser did not list."""
    reached: dict[int, tuple[str, ...]] = {0: ()}
    for slot, own in zip(network.slots, network.best.words, strict=True):
        before, reached = reached, {}
        for place, words in before.items():
            for word in (own, *(arc.word for arc in slot.arcs)):
                if letters.startswith(key := _letters([word]), place):
                    reached.setdefault(place + len(key), (*words, word))
    return Hypothesis(reached[len(letters)], 0.0) if len(letters) in reached else None


def _with_time(slots: tuple[Slot, ...], path: Hypothesis) -> tuple[Slot, ...]:
    """A slot that the best path skipped has no time. Its word shares that of a neighbour."""
    spoken = [index for index, word in enumerate(path.words) if word]
    timed = [n for n, index in enumerate(spoken) if slots[index].end > slots[index].start]
    result = list(slots)
    for first, stop in pairwise([0, *timed[1:], len(spoken)]) if timed else ():
        group = spoken[first:stop]
        start, end = slots[group[0]].start, max(slots[index].end for index in group)
        step = (end - start) / len(group)
        for n, index in enumerate(group if len(group) > 1 else ()):
            stop_s = end if n == len(group) - 1 else start + (n + 1) * step
            result[index] = replace(slots[index], start=start + n * step, end=stop_s)
    return tuple(result)
