"""Empirical mode decomposition (Huang et al., 1998), which two methods build on."""

from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicSpline

from analysis.arrays import FloatArray, IntArray


def local_maxima(signal: FloatArray) -> IntArray:
    middle = signal[1:-1]
    return np.flatnonzero((middle > signal[:-2]) & (middle >= signal[2:])) + 1


def count_zero_crossings(signal: FloatArray) -> int:
    return int(np.count_nonzero(np.diff(signal > 0)))


def envelope(signal: FloatArray, extrema: IntArray) -> FloatArray:
    """The cubic spline through the extrema, held level at the ends."""
    knots = np.concatenate(([0], extrema, [len(signal) - 1]))
    heights = signal[np.concatenate((extrema[:1], extrema, extrema[-1:]))]
    return CubicSpline(knots, heights)(np.arange(len(signal), dtype=float))


def intrinsic_modes(signal: FloatArray, most_sifts: int) -> Iterator[FloatArray]:
    """The modes, fastest first, until the residue no longer oscillates.

    Sifting ends when zero crossings and extrema differ by at most one, or after ``most_sifts``.
    """
    residue = signal.astype(float)
    while True:
        mode = residue
        for sift in range(most_sifts):
            maxima, minima = local_maxima(mode), local_maxima(-mode)
            if min(len(maxima), len(minima)) < 2:
                break
            if sift and abs(len(maxima) + len(minima) - count_zero_crossings(mode)) <= 1:
                break
            mode = mode - (envelope(mode, maxima) + envelope(mode, minima)) / 2
        if mode is residue:
            return
        yield mode
        residue = residue - mode
