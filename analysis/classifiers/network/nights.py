"""The nights in a Holter."""

import numpy as np

from analysis.arrays import FloatArray

#: Whatever is longer holds waking hours too.
LONGEST_NIGHT_MINUTES = 13 * 60
_SHORTEST_NIGHT_MINUTES = 180
# An evening on the sofa looks much like sleep. So a night pays for each hour, squared, by which it
# is longer or shorter than usual, in the same coin as a minute's evidence. Chosen on MMASH.
_USUAL_NIGHT_MINUTES, _COST_OF_AN_HOUR = 450, 2.5
_SLEEP_SHARE_OF_EVIDENCE = 0.4
_BREAK_EVEN = 0.55
# Some sleeping hearts hardly look asleep. So it takes less to propose a night than to lengthen it;
# the night must still show enough sleep when it is read on its own.
_BENEFIT_OF_DOUBT = 0.05
# A minute that cannot be read neither lengthens a night nor ends it at once.
_UNKNOWN = 0.45
# Sleep this close to a longer one is a part of it that did not join, or a nap.
_LEAST_APART_MINUTES = 6 * 60


def find_nights(asleep: FloatArray, rr_s: FloatArray) -> tuple[tuple[int, int], ...]:
    """The first minute of each night, and the first after it. ``rr_s`` is NaN in unusable minutes.

    There are two signs: the probability of sleep, and how slow the heart is for this person.
    """
    known = np.isfinite(rr_s)
    order = np.sort(rr_s[known])
    slowness = (order.searchsorted(rr_s) + order.searchsorted(rr_s, "right")) / max(
        2 * len(order), 1
    )
    evidence = slowness + _SLEEP_SHARE_OF_EVIDENCE * (asleep - slowness)
    gain = np.where(known, evidence, _UNKNOWN) - _BREAK_EVEN
    nights = []
    while _holds_a_night(gain):
        first, end = _best_run(gain, _COST_OF_AN_HOUR)
        nights.append((first, end))
        gain[max(first - _LEAST_APART_MINUTES, 0) : end + _LEAST_APART_MINUTES] = -len(gain)
    return tuple(sorted(nights))


def _holds_a_night(gain: FloatArray) -> bool:
    first, end = _best_run(gain + _BENEFIT_OF_DOUBT, cost_of_an_hour=0)
    return end - first >= _SHORTEST_NIGHT_MINUTES


def _best_run(gain: FloatArray, cost_of_an_hour: float) -> tuple[int, int]:
    """The stretch with the greatest sum less its cost, of a night's length at most."""
    sums = np.concatenate(([0], np.cumsum(gain)))
    best = (-np.inf, 0, 0)
    for length in range(min(LONGEST_NIGHT_MINUTES, len(gain)) + 1):
        totals = sums[length:] - sums[: len(sums) - length]
        cost = cost_of_an_hour * ((length - _USUAL_NIGHT_MINUTES) / 60) ** 2
        first = int(totals.argmax())
        best = max(best, (totals[first] - cost, first, first + length))
    return best[1:]
