"""The best path through scored states, where every move has a price (Viterbi)."""

import numpy as np

from analysis.arrays import FloatArray, IntArray


def best_path(scores: FloatArray, move_costs: FloatArray | float) -> IntArray:
    """One state for each row of ``scores``, for the greatest total.

    Arriving in row ``t`` from a state ``n`` columns away costs ``n * move_costs[t]``.
    """
    states = np.arange(scores.shape[1])
    costs = np.broadcast_to(move_costs, len(scores)).tolist()
    distances = np.abs(states[:, None] - states)
    prices = {cost: (cost * states, 2 * cost * states, cost * distances) for cost in set(costs)}
    totals, arrivals = scores.astype(float), np.empty(len(states))
    downward = arrivals[::-1]
    for before, row, cost in zip(totals, totals[1:], costs[1:], strict=False):
        # With a linear price, the best arrival from each side is a running maximum.
        ramp, double_ramp, _ = prices[cost]
        np.maximum.accumulate(before + ramp, out=arrivals)
        arrivals -= double_ramp
        np.maximum.accumulate(downward, out=downward)
        row += arrivals + ramp
    path = [int(totals[-1].argmax())] if len(totals) else []
    for before, cost in zip(totals[-2::-1], costs[:0:-1], strict=True):
        path.append(int((before - prices[cost][2][path[-1]]).argmax()))
    return np.array(path[::-1], dtype=int)
