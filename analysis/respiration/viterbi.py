"""The best path through scored states, where every move has a price (Viterbi)."""

import numpy as np

from analysis.arrays import FloatArray, IntArray


def best_path(scores: FloatArray, move_costs: FloatArray | float) -> IntArray:
    """One state for each row of ``scores``, for the greatest total.

    Arriving in row ``t`` from a state ``n`` columns away costs ``n * move_costs[t]``.
    """
    totals = scores.astype(float)
    states = np.arange(scores.shape[1])
    costs = np.broadcast_to(move_costs, len(scores))
    for before, row, cost in zip(totals, totals[1:], costs[1:].tolist(), strict=False):
        ramp = cost * states
        # With a linear price, the best arrival from each side is a running maximum.
        from_below = np.maximum.accumulate(before + ramp) - ramp
        row += np.maximum.accumulate((from_below - ramp)[::-1])[::-1] + ramp
    distances = np.abs(states[:, None] - states).astype(float)
    path = totals.argmax(axis=1)
    for t in range(len(totals) - 1, 0, -1):
        path[t - 1] = (totals[t - 1] - costs[t] * distances[path[t]]).argmax()
    return path
