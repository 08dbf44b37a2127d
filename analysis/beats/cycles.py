"""Cycles of the heart rate: it slows through each apnea, and surges when breathing resumes."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import find_peaks, savgol_filter

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, IntArray, ratio, windows_at
from analysis.beats.intervals import sinus_intervals
from analysis.events import Event

# The series has one sample a second, so that seconds and samples are the same below.
_SMOOTHING_S = 21
_NARROWEST_S, _WIDEST_S = 10, 120
_NEAREST_S, _FARTHEST_S = 25, 130
_LEAST_SHARE_OF_RANGE = 0.4
# Of the interval. A level heart's smallest ripples are also deep against their own range.
_LEAST_DEPTH = 0.04
_SHAPE_HALF_S = 30
_LEAST_LIKENESS = 0.6
# The longer of two spacings in a row over the shorter.
_MOST_SPACING_RATIO = 1.3
_LONGEST_BRIDGE_S = 10


def heart_rate_cycles(beats_s: FloatArray, usable: BoolArray) -> list[Event]:
    """Dips of the smoothed RR series that are 10 to 120 s wide, deeper than 40% of the local range,
    and one of at least three alike in a row, 25 to 130 s apart. ``usable`` has a value a minute.

    After Hayano et al., Circ Arrhythm Electrophysiol 4:64, 2011, from a second-hand description.
    Our own choices: the smoothing, a least depth of 4% of the interval, and what is alike: shapes
    that correlate by 0.6, at spacings within a factor of 1.3.
    """
    ends_s, rr_s = sinus_intervals(beats_s)
    seconds = np.arange(len(usable) * MINUTE_S)
    if len(rr_s) < 2:
        return []
    smooth_s = savgol_filter(np.interp(seconds, ends_s, rr_s), _SMOOTHING_S, 2)
    dips, depth_s, first, last = _dips(smooth_s)

    following = np.clip(np.searchsorted(ends_s, seconds), 1, len(ends_s) - 1)
    is_bridged = ends_s[following] - ends_s[following - 1] > _LONGEST_BRIDGE_S
    unknown_so_far = np.cumsum(is_bridged | ~np.repeat(usable, MINUTE_S))
    is_known = unknown_so_far[first] == unknown_so_far[last]
    dips, depth_s, first, last = (each[is_known] for each in (dips, depth_s, first, last))

    rise_bpm = MINUTE_S / smooth_s[dips] - MINUTE_S / (smooth_s[dips] + depth_s)
    return [
        Event("cycle", float(first[index]), float(last[index]), round(float(rise_bpm[index]), 1))
        for index in np.flatnonzero(_is_in_a_train(smooth_s, dips))
    ]


def _dips(smooth_s: FloatArray) -> tuple[IntArray, FloatArray, IntArray, IntArray]:
    """The lowest second of each dip that is deep and wide enough, its depth, and its two ends."""
    local_range_s = maximum_filter1d(smooth_s, _FARTHEST_S) - minimum_filter1d(
        smooth_s, _FARTHEST_S
    )
    dips, found = find_peaks(
        -smooth_s,
        plateau_size=(None, _WIDEST_S),
        distance=_NEAREST_S,
        prominence=np.maximum(_LEAST_SHARE_OF_RANGE * local_range_s, _LEAST_DEPTH * smooth_s),
        wlen=_FARTHEST_S,
        width=(_NARROWEST_S, _WIDEST_S),
        rel_height=0.75,
    )
    first, last = (np.round(found[end]).astype(int) for end in ("left_ips", "right_ips"))
    return dips, found["prominences"], first, last


def _is_in_a_train(smooth_s: FloatArray, dips: IntArray) -> BoolArray:
    shapes = windows_at(smooth_s, dips - _SHAPE_HALF_S, 2 * _SHAPE_HALF_S + 1)
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes = ratio(shapes, np.linalg.norm(shapes, axis=1, keepdims=True))
    spacing_s = np.diff(dips)
    follows = (spacing_s <= _FARTHEST_S) & (
        (shapes[1:] * shapes[:-1]).sum(axis=1) >= _LEAST_LIKENESS
    )
    is_even = np.abs(np.diff(np.log(spacing_s))) <= np.log(_MOST_SPACING_RATIO)
    firsts_of_three = np.flatnonzero(follows[1:] & follows[:-1] & is_even)
    return np.isin(np.arange(len(dips)), firsts_of_three[:, None] + np.arange(3))
