"""Link posteriors of one sentence pair in one direction.

`emissions[j, i]` is the probability of word j given word i of the other side, and `nulls[j]` its
probability given no word. Each function turns the emissions into posteriors, in place.
"""

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled

FARTHEST_JUMP = 256


@compiled
def independent_posteriors(
    emissions: Array, nulls: Array, null_prior: float, tension: float
) -> None:
    """IBM 1 with no tension. With it, IBM 2 with a prior that favours the diagonal."""
    length, positions = emissions.shape
    rising = np.exp(tension * (np.arange(positions) + 0.5) / positions).astype(np.float32)
    for j in range(length):
        here = np.float32(np.exp(tension * (j + 0.5) / length))
        row, priors, total = emissions[j], np.float32(0), np.float32(0)
        for i in range(positions):
            prior = min(rising[i], here) / max(rising[i], here)
            row[i] *= prior
            priors += prior
            total += row[i]
        row /= np.float32(total + nulls[j] * priors * null_prior / (1 - null_prior) + 1e-30)


@compiled
def hmm_posteriors(
    emissions: Array, nulls: Array, null_prior: float, jumps: Array, jump_counts: Array
) -> None:
    """Forward-backward. A NULL-aligned word keeps the previous position."""
    length, positions = emissions.shape
    moves = np.empty((positions + 1, positions), np.float32)
    for before in range(positions + 1):
        # Row 0 is the start, just before the first word.
        weights = jumps[FARTHEST_JUMP + 1 - before : FARTHEST_JUMP + 1 - before + positions]
        scale = np.float32((1 - null_prior) / weights.sum())
        for i in range(positions):
            moves[before, i] = weights[i] * scale

    at = np.zeros((length + 1, positions + 1), np.float32)
    linked, scales = np.zeros((length, positions), np.float32), np.empty(length, np.float32)
    at[0, 0] = 1
    for j in range(length):
        arriving, stay = linked[j], np.float32(null_prior * nulls[j])
        for before in range(positions + 1):
            mass, move = at[j, before], moves[before]
            if mass > 1e-7:
                for i in range(positions):
                    arriving[i] += mass * move[i]
        arriving *= emissions[j]
        scales[j] = scale = np.float32(1 / (arriving.sum() + stay + 1e-30))
        arriving *= scale
        at[j + 1, 0] = at[j, 0] * stay * scale
        for i in range(positions):
            mass = arriving[i] + at[j, i + 1] * stay * scale
            at[j + 1, i + 1] = mass if mass > 1e-12 else 0

    rest, onward = np.ones(positions + 1, np.float32), np.empty(positions, np.float32)
    counts = np.zeros(2 * positions + 1, np.float32)
    for j in range(length - 1, -1, -1):
        for i in range(positions):
            onward[i] = emissions[j, i] * rest[i + 1] * scales[j]
            emissions[j, i] = linked[j, i] * rest[i + 1]
        stay = np.float32(null_prior * nulls[j] * scales[j])
        for before in range(positions + 1):
            mass, move, total = at[j, before], moves[before], np.float32(0)
            if mass > 1e-7:
                shifted = counts[positions + 1 - before :]
                for i in range(positions):
                    flow = move[i] * onward[i]
                    total += flow
                    shifted[i] += mass * flow
            rest[before] = min(total + stay * rest[before], np.float32(1e12))
    jump_counts[FARTHEST_JUMP - positions : FARTHEST_JUMP + positions + 1] += counts
