"""The recogniser's own English for each segment of an utterance."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from s2tt._pipeline.vad.endpointer import Utterance
from s2tt._values.network import ConfusionNetwork


def english_of(
    segments: Sequence[ConfusionNetwork],
    utterance: Utterance,
    translate: Callable[[Utterance], ConfusionNetwork],
    cuts_of: Callable[[ConfusionNetwork], list[int]],
) -> list[ConfusionNetwork]:
    """One pass serves if its sentences match the segments in number and in time.

    Otherwise each segment's own audio is translated, which takes a pass each.
    """
    if not segments:
        return []
    whole = translate(utterance)
    if len(segments) == 1:
        return [whole]
    parts = [whole.between(*span) for span in pairwise([0, *cuts_of(whole), len(whole)])]
    if len(parts) == len(segments) and all(map(_coincide, parts, segments)):
        return parts
    times = ((a.slots[-1].end + b.slots[0].start) / 2 for a, b in pairwise(segments))
    return list(map(translate, utterance.split_at(times)))


def _coincide(english: ConfusionNetwork, segment: ConfusionNetwork) -> bool:
    middle = (english.slots[0].start + english.slots[-1].end) / 2
    return segment.slots[0].start <= middle <= segment.slots[-1].end
