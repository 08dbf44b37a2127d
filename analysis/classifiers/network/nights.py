"""The nights in a Holter."""

import numpy as np

from analysis.arrays import FloatArray

#: Whatever is longer holds waking hours too.
LONGEST_NIGHT_MINUTES = 13 * 60
_SHORTEST_NIGHT_MINUTES = 180
# Below a half, so that a night goes on across a spell of waking, and takes in its light first hour.
_BREAK_EVEN = 0.45
# A minute that cannot be read neither lengthens a night nor ends it at once.
_UNKNOWN = 0.35
# Sleep this close to a longer one is a part of it that did not join, or a nap.
_LEAST_APART_MINUTES = 6 * 60


def find_nights(asleep: FloatArray) -> tuple[tuple[int, int], ...]:
    """The first minute of each night, and the first after it. ``asleep`` may hold NaN."""
    gain = np.nan_to_num(asleep, nan=_UNKNOWN) - _BREAK_EVEN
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
