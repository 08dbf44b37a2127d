"""Baseline wander as two medians in a row."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from analysis.arrays import FloatArray

_QRS_WIDTH_S = 0.2
_T_WAVE_WIDTH_S = 0.6
_QUICK_RATE_HZ = 25


def median_wander(ecg: FloatArray, fs: float) -> FloatArray:
    """A median of 200 ms removes the P waves and QRS complexes, one of 600 ms the T waves.

    Sharma's thesis, section 4.3.3; Janbakhshi and Shamsollahi, IRBM 39:206, 2018, section 2.1.
    Departure: each width is made an odd number of samples, so that nothing is shifted.
    """
    for width_s in (_QRS_WIDTH_S, _T_WAVE_WIDTH_S):
        ecg = median_filter(ecg, int(width_s * fs) | 1, mode="reflect")
    return ecg


def quick_median_wander(ecg: FloatArray, fs: float) -> FloatArray:
    """The same on means of 40 ms, smoothed so that its steps add nothing to a QRS complex."""
    step = int(fs // _QUICK_RATE_HZ)
    padded = np.pad(ecg, (0, -len(ecg) % step), mode="edge")
    means = padded.reshape(-1, step) @ np.full(step, 1 / step, dtype=ecg.dtype)
    coarse = np.pad(uniform_filter1d(median_wander(means, fs / step), 5), 1, mode="edge")
    position = (np.arange(step) + 0.5) / step - 0.5
    weights = np.stack([np.maximum(-position, 0), 1 - np.abs(position), np.maximum(position, 0)])
    neighbours = np.column_stack([coarse[:-2], coarse[1:-1], coarse[2:]])
    return (neighbours @ weights.astype(ecg.dtype)).ravel()[: len(ecg)]
