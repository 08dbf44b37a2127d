"""RR intervals that follow the sinus node, without ectopic, missed and false beats."""

import math

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, minute_means, minute_quantiles

SHORTEST_RR_S = 0.25
LONGEST_RR_S = 2.5
# A missed beat doubles an interval. The pause after an ectopic beat stays under this.
_MISSED_RATIO = 1.7
# Differences of this order keep only what alternates from beat to beat, and little of breathing.
_JITTER_ORDER = 12
_MEDIAN_OF_NORMAL_SIZE = 0.6745


def is_plausible(rr_s: FloatArray) -> BoolArray:
    return (rr_s >= SHORTEST_RR_S) & (rr_s <= LONGEST_RR_S)


def plausible_intervals(beats_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The time at which each interval that a heart could make ends, and its length."""
    rr_s = np.diff(beats_s)
    plausible = is_plausible(rr_s)
    return beats_s[1:][plausible], rr_s[plausible]


def is_whole(rr_s: FloatArray) -> BoolArray:
    """Whether each interval is one heartbeat long, and so spans no gap and no missed beat."""
    whole = is_plausible(rr_s)
    own_s = rr_s[whole]
    whole[whole] = own_s < _MISSED_RATIO * median_filter(own_s, 9, mode="mirror")
    return whole


def present_share(beats_s: FloatArray, minute_count: int) -> FloatArray:
    """The share of each minute's seconds that lie in a whole interval."""
    if len(beats_s) < 2:
        return np.zeros(minute_count)
    rr_s = np.diff(beats_s)
    so_far_s = np.concatenate(([0], np.cumsum(rr_s * is_whole(rr_s))))
    edges_s = np.arange(minute_count + 1) * MINUTE_S
    return np.minimum(np.diff(np.interp(edges_s, beats_s, so_far_s)) / MINUTE_S, 1)


def timing_jitter_s(beats_s: FloatArray, minute_count: int) -> FloatArray:
    """How far each minute's beat times scatter, as a standard deviation. NaN where none tells."""
    if len(beats_s) <= _JITTER_ORDER:
        return np.full(minute_count, np.nan)
    odd_so_far = np.concatenate(([0], np.cumsum(~is_sinus(np.diff(beats_s)))))
    is_clean = odd_so_far[_JITTER_ORDER:] == odd_so_far[:-_JITTER_ORDER]
    gain = math.sqrt(math.comb(2 * _JITTER_ORDER, _JITTER_ORDER)) * _MEDIAN_OF_NORMAL_SIZE
    size_s = np.abs(np.diff(beats_s, _JITTER_ORDER)) / gain
    return minute_quantiles(beats_s[_JITTER_ORDER:][is_clean], size_s[is_clean], minute_count)


def is_sinus(rr_s: FloatArray) -> BoolArray:
    """Whether each interval agrees with its neighbours.

    The tolerance follows the night's own beat-to-beat variation: a young sleeper's breathing moves
    the interval by more than an old one's premature beats do.
    """
    if len(rr_s) == 0:
        return np.zeros(0, dtype=bool)
    log_rr = np.log(np.maximum(rr_s, 1e-3))
    deviation = log_rr - median_filter(log_rr, 5, mode="mirror")
    tolerance = np.clip(4 * np.percentile(np.abs(deviation), 75), 0.10, 0.30)
    sinus = is_plausible(rr_s) & (np.abs(deviation) <= tolerance)
    # The pause after a premature beat is no sinus interval either, however ordinary it looks.
    sinus[1:] &= deviation[:-1] >= -tolerance
    return sinus


def non_sinus_share(beats_s: FloatArray, minute_count: int) -> FloatArray:
    """The share of each minute's intervals that are ectopic or misread. A gap is neither."""
    rr_s = np.diff(beats_s)
    whole = is_whole(rr_s)
    return minute_means(beats_s[1:][whole], ~is_sinus(rr_s)[whole], minute_count)


def sinus_intervals(beats_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The time at which each sinus interval ends, and its length."""
    rr_s = np.diff(beats_s)
    sinus = is_sinus(rr_s)
    return beats_s[1:][sinus], rr_s[sinus]
