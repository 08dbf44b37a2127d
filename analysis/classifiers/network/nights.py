"""The nights in a Holter."""

import numpy as np

from analysis.arrays import FloatArray

#: Whatever is longer holds waking hours too.
LONGEST_NIGHT_MINUTES = 13 * 60
_SHORTEST_NIGHT_MINUTES = 180
_BREAK_EVEN = 0.5
# A minute that cannot be read neither lengthens a night nor ends it at once.
_UNKNOWN = 0.4
# Sleep this close to a longer one is a part of it that did not join, or a nap.
_LEAST_APART_MINUTES = 6 * 60


def find_nights(asleep: FloatArray, rr_s: FloatArray) -> tuple[tuple[int, int], ...]:
    """The first minute of each night, and the first after it. ``rr_s`` is NaN in unusable minutes.

    Two signs count alike: the probability of sleep, and how slow the heart is for this person.
    """
    known = np.isfinite(rr_s)
    order = np.sort(rr_s[known])
    rank = (order.searchsorted(rr_s) + order.searchsorted(rr_s, "right")) / 2
    gain = np.where(known, (asleep + rank / max(len(order), 1)) / 2, _UNKNOWN) - _BREAK_EVEN
    nights = []
    while (best := _best_run(gain)) and best[1] - best[0] >= _SHORTEST_NIGHT_MINUTES:
        nights.append(best)
        gain[max(best[0] - _LEAST_APART_MINUTES, 0) : best[1] + _LEAST_APART_MINUTES] = -len(gain)
    return tuple(sorted(nights))


def _best_run(gain: FloatArray) -> tuple[int, int] | None:
    """The stretch with the greatest sum, of a night's length at most."""
    sums = np.concatenate(([0], np.cumsum(gain)))
    padded = np.concatenate((np.full(LONGEST_NIGHT_MINUTES, np.inf), sums))
    earlier = np.lib.stride_tricks.sliding_window_view(padded, LONGEST_NIGHT_MINUTES + 1)
    end = int((sums - earlier.min(axis=1)).argmax())
    first = end - LONGEST_NIGHT_MINUTES + int(earlier[end].argmin())
    return (first, end) if sums[end] > sums[first] else None
