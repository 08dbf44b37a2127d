"""Breaths as the intervals between peaks, which the two counting methods share."""

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray, IntArray
from analysis.respiration.breathing import EDR_FS
from analysis.respiration.sampling import MINUTE_SAMPLES


def local_maxima(signal: FloatArray) -> IntArray:
    return np.flatnonzero((signal[1:-1] > signal[:-2]) & (signal[1:-1] >= signal[2:])) + 1


def cycles_between(signal: FloatArray, peaks: IntArray) -> tuple[IntArray, FloatArray]:
    """The minute and the length in minutes of each cycle that lies in one minute and no gap."""
    gaps = np.cumsum(np.isnan(signal))[peaks]
    minutes = peaks // MINUTE_SAMPLES
    whole = (np.diff(minutes) == 0) & (np.diff(gaps) == 0)
    return minutes[1:][whole], np.diff(peaks)[whole] / EDR_FS / MINUTE_S


def mean_by_minute(minutes: IntArray, values: FloatArray, minute_count: int) -> FloatArray:
    counts = np.bincount(minutes, minlength=minute_count)[:minute_count]
    sums = np.bincount(minutes, values, minlength=minute_count)[:minute_count]
    return sums / np.where(counts > 0, counts, np.nan)
