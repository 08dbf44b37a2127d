"""Array types and the few array operations that every stage shares."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

MINUTE_S = 60


def count_minutes(duration_s: float) -> int:
    """Minutes that a recording touches, the last and partial one included."""
    return max(1, math.ceil(duration_s / MINUTE_S - 1e-6))


def minute_bounds(times_s: FloatArray, minute_count: int) -> IntArray:
    """Indices such that ``times_s[bounds[m]:bounds[m + 1]]`` lies in minute ``m``."""
    return np.searchsorted(times_s, np.arange(minute_count + 1) * MINUTE_S)


def true_runs(mask: BoolArray) -> IntArray:
    """One ``(start, stop)`` row for each run of True; ``stop`` is exclusive."""
    padded = np.concatenate(([False], mask, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def bridge_gaps(signal: FloatArray) -> FloatArray:
    """Join the ends of each non-finite stretch by a line, so that filters do not spread it.

    A signal without gaps is returned as it is, not copied. One that is all gap becomes zeros.
    """
    missing = ~np.isfinite(signal)
    if not missing.any():
        return signal
    if missing.all():
        return np.zeros_like(signal)
    runs = true_runs(missing)
    anchors = np.unique(np.concatenate((runs[:, 0] - 1, runs[:, 1])))
    anchors = anchors[(anchors >= 0) & (anchors < len(signal))]
    bridged = signal.copy()
    bridged[missing] = np.interp(np.flatnonzero(missing), anchors, signal[anchors])
    return bridged
