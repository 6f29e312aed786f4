"""Stack decoding over a lattice, with reordering.

Hypotheses with equally many words left compete in one stack. A stack takes candidates in order of
their estimates and scores only `beam_size` of them, so its cost is the same for any input.
"""

import heapq
from typing import NamedTuple

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt_plugins._ngrams.table import END, advance
from s2tt_plugins.decoders.phrase import features as f
from s2tt_plugins.decoders.phrase.search.future_costs import MOST_GAPS, FutureCosts, cover
from s2tt_plugins.decoders.phrase.search.translation_options import TranslationOptions
from s2tt_plugins.decoders.phrase.table import extend

NONE = -1
HYPOTHESIS = np.dtype(
    [
        ("best", "<f8"),
        ("score", "<f8"),
        ("language_model", "<f8"),
        ("parent", "<i8"),
        ("option", "<i8"),
        ("sibling", "<i8"),
        ("state", "<i8"),
        ("distance", "<i8"),
        ("orientation", "<i8"),
    ]
)
"""Of recombined hypotheses, the first is the head: it holds their `best` score, and `sibling`
links the others, from which n-best lists are read."""


class Limits(NamedTuple):
    """Candidates that are `margin` worse than their stack's best are not even queued."""

    beam_size: int
    distortion: int
    margin: float


@compiled
def move(
    options: TranslationOptions, future_costs: FutureCosts, last: int, origin: int, destination: int
) -> tuple[int, int]:
    """The distance and orientation of a span that is translated after the option `last`."""
    start, end = (0, 0) if last == NONE else (options.origins[last], options.destinations[last])
    distance = future_costs.nearest[min(end, origin), max(end, origin)]
    return distance, f.MONOTONE if origin == end else f.SWAP if destination == start else f.JUMP


@compiled
def _score_of_move(
    options: TranslationOptions, weights: Array, last: int, distance: int, orientation: int
) -> float:
    after = 0.0 if last == NONE else options.features[last, f.AFTER + orientation]
    return float(weights[f.DISTORTION] * distance + weights[f.AFTER + orientation] * after)


@compiled
def search(
    options: TranslationOptions,
    words: Array,
    future_costs: FutureCosts,
    slots: Array,
    start: int,
    weights: Array,
    limits: Limits,
) -> tuple[Array, int]:
    """All hypotheses, and the head into which the complete ones are recombined."""
    final = len(future_costs.future) - 1
    length = future_costs.farthest[0, final]
    steps = np.empty(1 + length * limits.beam_size, HYPOTHESIS)
    gaps = np.empty((len(steps), 2 * MOST_GAPS), np.int64)
    root = steps[0]
    root.best, root.parent, root.option, root.sibling, root.state = 0.0, NONE, NONE, NONE, start
    gaps[0], gaps[0, 0], gaps[0, 1] = -1, 0, final
    queues = [[(0.0, 0, 0)][:0] for _ in range(length)]
    bests, heads, size = np.full(length, -np.inf), [0], 1
    for remaining in range(length - 1, -1, -1):
        for head in heads:
            _queue_extensions(
                options, future_costs, weights, limits, steps, gaps[head], head, queues, bests
            )
        heads, known, queue = [0][:0], {0: NONE}, queues[remaining]
        heapq.heapify(queue)
        for _ in range(limits.beam_size):
            if not queue:
                break
            priority, parent, option = heapq.heappop(queue)
            if option + 1 < len(options.origins) and _share_span(options, option, option + 1):
                loss = options.estimates[option] - options.estimates[option + 1]
                heapq.heappush(queue, (priority + loss, parent, option + 1))
            cover(gaps[parent], options.origins[option], options.destinations[option], gaps[size])
            _extend_hypothesis(
                options,
                words,
                future_costs,
                slots,
                weights,
                steps,
                size,
                parent,
                option,
                remaining == 0,
            )
            key = (
                _recombination_key(options, steps[size].state, option, gaps[size])
                if remaining
                else 1
            )
            if key not in known:
                known[key] = size
                heads.append(size)
            else:
                head = known[key]
                steps[size].sibling, steps[head].sibling = steps[head].sibling, size
                steps[head].best = max(steps[head].best, steps[size].score)
            size += 1
        queue.clear()
    return steps[:size], heads[0]


@compiled
def _share_span(options: TranslationOptions, first: int, second: int) -> bool:
    starts_alike = options.origins[first] == options.origins[second]
    return bool(starts_alike and options.destinations[first] == options.destinations[second])


@compiled
def _queue_extensions(
    options: TranslationOptions,
    future_costs: FutureCosts,
    weights: Array,
    limits: Limits,
    steps: Array,
    gaps: Array,
    parent: int,
    queues: list[list[tuple[float, int, int]]],
    bests: Array,
) -> None:
    """Queue the best option of each span that may come next."""
    future, farthest, last = future_costs.future, future_costs.farthest, steps[parent].option
    expected, remaining, count = steps[parent].best, 0, 0
    while count < MOST_GAPS and gaps[2 * count] >= 0:
        expected += future[gaps[2 * count], gaps[2 * count + 1]]
        remaining += farthest[gaps[2 * count], gaps[2 * count + 1]]
        count += 1
    for gap in range(count):
        start, end = gaps[2 * gap], gaps[2 * gap + 1]
        # The scan stops at 40 nodes for each word of the distortion limit: a jump spans few.
        for origin in range(start, min(end, start + 1 + 40 * limits.distortion)):
            # The first uncovered word is exempt from the limit, so every hypothesis can finish.
            is_first = origin == gaps[0]
            if future_costs.nearest[gaps[0], origin] >= limits.distortion and not is_first:
                continue
            for span in range(future_costs.node_spans[origin], future_costs.node_spans[origin + 1]):
                option = future_costs.spans[span]
                goal = options.destinations[option]
                if goal > end or future[start, origin] + future[goal, end] == -np.inf:
                    continue
                distance, orientation = move(options, future_costs, last, origin, goal)
                reach = max(distance, future_costs.nearest[gaps[0], goal])
                is_full = count == MOST_GAPS and origin != start and goal != end
                if is_full or (reach > limits.distortion and not is_first):
                    continue
                estimate = expected - future[start, end] + future[start, origin] + future[goal, end]
                estimate += options.estimates[option] + _score_of_move(
                    options, weights, last, distance, orientation
                )
                estimate += (
                    weights[f.BEFORE + orientation]
                    * options.features[option, f.BEFORE + orientation]
                )
                if not is_first:
                    # Add the distortion of the jump back to the first gap, as a future cost.
                    estimate += weights[f.DISTORTION] * future_costs.nearest[gaps[0], goal]
                stack = (
                    remaining - farthest[start, end] + farthest[start, origin] + farthest[goal, end]
                )
                if estimate > bests[stack] - limits.margin:
                    bests[stack] = max(bests[stack], estimate)
                    queues[stack].append((-estimate, parent, option))


@compiled
def _extend_hypothesis(
    options: TranslationOptions,
    words: Array,
    future_costs: FutureCosts,
    slots: Array,
    weights: Array,
    steps: Array,
    number: int,
    parent: int,
    option: int,
    is_last: bool,
) -> None:
    step, last, state, lm_score = steps[number], steps[parent].option, steps[parent].state, 0.0
    for position in range(options.word_starts[option], options.word_stops[option]):
        score, state, _ = advance(slots, state, words[position])
        lm_score += score
    if is_last:
        lm_score += advance(slots, state, END)[0]
    distance, orientation = move(
        options, future_costs, last, options.origins[option], options.destinations[option]
    )
    step.best = step.score = (
        steps[parent].best
        + options.scores[option]
        + weights[f.LANGUAGE_MODEL] * lm_score
        + weights[f.BEFORE + orientation] * options.features[option, f.BEFORE + orientation]
        + _score_of_move(options, weights, last, distance, orientation)
    )
    step.language_model, step.distance, step.orientation = lm_score, distance, orientation
    step.parent, step.option, step.sibling, step.state = parent, option, NONE, state


@compiled
def _recombination_key(options: TranslationOptions, state: int, option: int, gaps: Array) -> int:
    """A hash of all that later scores depend on. A start matters only if a swap can reach it."""
    key = extend(extend(0, state + 2), options.destinations[option])
    for node in gaps:
        key = extend(key, 2 * node + (node == options.origins[option]))
    for orientation in range(3):
        key = extend(key, int(1024 * options.features[option, f.AFTER + orientation]))
    return key
