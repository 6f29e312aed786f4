"""N-best extraction, backwards through the recombined hypotheses."""

import heapq

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt_plugins.decoders.phrase import features as f
from s2tt_plugins.decoders.phrase.search.beam import NONE
from s2tt_plugins.decoders.phrase.search.translation_options import TranslationOptions
from s2tt_plugins.decoders.phrase.table import extend

_TRIES_FOR_EACH = 20


@compiled
def best_derivations(
    steps: Array, goal: int, options: TranslationOptions, words: Array, limit: int
) -> tuple[Array, Array, Array]:
    """Up to `limit` that differ in their words: their options end to end, stops and features.

    The search is A* with the forward scores as an exact heuristic. A suffix that was already
    seen with the same words at the same step is skipped, as it gives only duplicates.
    """
    links = [(NONE, NONE)]  # A step, and the link of the step that follows it.
    queue, seen = [(-steps[goal].best, 0, goal, 0)], {0}
    taken, stops = [0][:0], [0][:0]
    features = np.zeros((limit, options.features.shape[1]))
    while (
        queue and len(stops) < limit and len(links) < _TRIES_FOR_EACH * (limit * 100 + len(steps))
    ):
        loss, link, head, suffix = heapq.heappop(queue)
        # Links are negated in the queue, so that among equals the deepest goes first.
        link, key = -link, extend(suffix, head + 1)
        if key in seen:
            continue
        seen.add(key)
        if head == 0:
            _sum_features(steps, options, links, link, features[len(stops)], taken)
            stops.append(len(taken))
            continue
        step = head
        while step != NONE:
            longer, option = suffix, steps[step].option
            for position in range(
                options.word_stops[option] - 1, options.word_starts[option] - 1, -1
            ):
                longer = extend(longer, words[position] + 1)
            links.append((step, link))
            regret = steps[head].best - steps[step].score
            heapq.heappush(queue, (loss + regret, 1 - len(links), steps[step].parent, longer))
            step = steps[step].sibling
    return np.array(taken), np.array(stops), features[: len(stops)]


@compiled
def _sum_features(
    steps: Array,
    options: TranslationOptions,
    links: list[tuple[int, int]],
    link: int,
    row: Array,
    taken: list[int],
) -> None:
    last = NONE
    while link:
        number, link = links[link]
        step = steps[number]
        own = options.features[step.option]
        row[: f.BEFORE] += own[: f.BEFORE]
        row[f.TABLE_SCORES :] += own[f.TABLE_SCORES :]
        row[f.BEFORE + step.orientation] += own[f.BEFORE + step.orientation]
        if last != NONE:
            row[f.AFTER + step.orientation] += options.features[last, f.AFTER + step.orientation]
        row[f.LANGUAGE_MODEL] += step.language_model
        row[f.DISTORTION] += step.distance
        last = step.option
        taken.append(last)
