"""Baseline wander as two medians in a row."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from analysis.arrays import FloatArray

_QRS_WIDTH_S = 0.2
_T_WAVE_WIDTH_S = 0.6
_QUICK_RATE_HZ = 25
# Up to here, comparing whole arrays is quicker than SciPy's sample by sample.
_WIDEST_BY_COMPARING = 21


def median_wander(ecg: FloatArray, fs: float) -> FloatArray:
    """A median of 200 ms removes the P waves and QRS complexes, one of 600 ms the T waves.

    Sharma's thesis, section 4.3.3; Janbakhshi and Shamsollahi, IRBM 39:206, 2018, section 2.1.
    Departure: each width is made an odd number of samples, so that nothing is shifted.
    """
    for width_s in (_QRS_WIDTH_S, _T_WAVE_WIDTH_S):
        ecg = _running_median(ecg, int(width_s * fs) | 1)
    return ecg


def _running_median(signal: FloatArray, width: int) -> FloatArray:
    if width > _WIDEST_BY_COMPARING:
        return median_filter(signal, width, mode="reflect")
    # Of any two more than half a window, neither the least nor the greatest is its median.
    padded = np.pad(signal, width // 2, mode="symmetric")
    waiting = [padded[lag : lag + len(signal)] for lag in range(width)]
    kept = [waiting.pop() for _ in range(width // 2 + 1)]
    while waiting:
        kept = _without_extremes([*kept, waiting.pop()])
    return kept[0]


def _without_extremes(rows: list[FloatArray]) -> list[FloatArray]:
    least, greatest, rest = np.minimum(*rows[:2]), np.maximum(*rows[:2]), []
    for row in rows[2:]:
        least, row = np.minimum(least, row), np.maximum(least, row)
        rest.append(np.minimum(greatest, row))
        greatest = np.maximum(greatest, row)
    return rest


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
