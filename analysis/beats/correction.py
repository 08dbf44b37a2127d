"""The correction of missed and extra beats that the papers' apnea methods use."""

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import FloatArray

_MEDIAN_BEATS = 5
_MISSED_RATIO = 1.8
_MOST_INSERTED = 10


def correct_beats(beats_s: FloatArray) -> FloatArray:
    """Merge two intervals whose sum is nearer to the running median than either of them, and
    divide one of 1.8 medians or more evenly.

    De Chazal et al., IEEE Trans Biomed Eng 50:686, 2003, in its standard form: Janbakhshi and
    Sharma cite it without describing it.
    Departure: a pause of over ten beats is a gap, and stays one.
    """
    if len(beats_s) <= _MEDIAN_BEATS:
        return beats_s
    rr_s = np.diff(beats_s)
    usual_s = median_filter(rr_s, _MEDIAN_BEATS, mode="mirror")[:-1]
    apart = np.minimum(np.abs(rr_s[:-1] - usual_s), np.abs(rr_s[1:] - usual_s))
    is_extra = np.abs(rr_s[:-1] + rr_s[1:] - usual_s) < apart
    is_extra[1:] &= ~is_extra[:-1]
    beats_s = np.delete(beats_s, np.flatnonzero(is_extra) + 1)

    rr_s = np.diff(beats_s)
    multiple = rr_s / median_filter(rr_s, _MEDIAN_BEATS, mode="mirror")
    is_missed = (multiple >= _MISSED_RATIO) & (multiple <= _MOST_INSERTED + 1)
    numbers = np.concatenate(([0], np.cumsum(np.where(is_missed, np.round(multiple), 1))))
    return np.interp(np.arange(numbers[-1] + 1), numbers, beats_s)
