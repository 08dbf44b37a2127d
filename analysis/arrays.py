"""Array types and the few array operations that every stage shares."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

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


def minute_quantiles(
    times_s: FloatArray, values: FloatArray, minute_count: int, quantile: float = 0.5
) -> FloatArray:
    """For each minute, a quantile of the values whose times lie in it; NaN if there is none."""
    bounds = minute_bounds(times_s, minute_count)
    counts = np.diff(bounds)
    slots = np.arange(max(counts.max(initial=0), 1))
    table = np.full((minute_count, len(slots)), np.nan)
    table[slots < counts[:, None]] = values[bounds[0] : bounds[-1]]
    table.sort(axis=1)
    position = np.maximum(counts - 1, 0) * quantile
    rows = np.arange(minute_count)
    return (
        table[rows, np.floor(position).astype(int)] + table[rows, np.ceil(position).astype(int)]
    ) / 2


def minute_means(
    times_s: FloatArray, values: FloatArray | BoolArray, minute_count: int
) -> FloatArray:
    """For each minute, the mean of the values whose times lie in it; NaN if there is none."""
    bounds = minute_bounds(times_s, minute_count)
    sums = np.diff(np.concatenate(([0.0], np.cumsum(values, dtype=float)))[bounds])
    return ratio(sums, np.diff(bounds), np.nan)


def ratio(numerator: Any, denominator: Any, otherwise: float = 0.0) -> FloatArray:
    """The quotient, and ``otherwise`` where the denominator is not above 0."""
    numerator, denominator = np.broadcast_arrays(numerator, denominator)
    fallback = np.full(numerator.shape, otherwise)
    return np.divide(numerator, denominator, out=fallback, where=denominator > 0)


def windows_at(signal: FloatArray, first: IntArray, length: int) -> FloatArray:
    """One row of ``length`` samples from each index. Gaps are 0; the ends are repeated."""
    if len(signal) < length:
        signal = np.pad(signal, (0, length - len(signal)))
    inside = np.clip(first, 0, len(signal) - length)
    rows = np.lib.stride_tricks.sliding_window_view(signal, length)[inside]
    at_edge = inside != first
    rows[at_edge] = signal.take(first[at_edge, None] + np.arange(length), mode="clip")
    rows = rows.astype(np.promote_types(rows.dtype, np.float32), copy=False)
    if not (is_finite := np.isfinite(rows)).all():
        rows[~is_finite] = 0
    return rows


def as_ecg(ecg: ArrayLike, fs: float, *, allow_half: bool = False) -> FloatArray:
    """A caller's samples as an array of floats, or a ValueError that says what is wrong."""
    samples = np.asarray(ecg)
    if samples.ndim != 1:
        raise ValueError(f"The ECG must be one lead, a 1-D array; its shape is {samples.shape}.")
    if not 50 <= fs < math.inf:
        raise ValueError(f"The sampling rate must be 50 Hz or more, not {fs!r}.")
    kept = (np.float32, np.float64, *[np.float16] * allow_half)
    return samples if samples.dtype in kept else samples.astype(float)


def true_runs(mask: BoolArray) -> IntArray:
    """One ``(start, stop)`` row for each run of True; ``stop`` is exclusive."""
    padded = np.concatenate(([False], mask, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def bridge_gaps(signal: FloatArray) -> FloatArray:
    """Join the ends of each non-finite stretch by a line, so that filters do not spread it.

    A signal without gaps is returned as it is, not copied. One that is all gap becomes zeros.
    """
    if np.isfinite(signal).all():
        return signal
    missing = ~np.isfinite(signal)
    if missing.all():
        return np.zeros_like(signal)
    runs = true_runs(missing)
    anchors = np.unique(np.concatenate((runs[:, 0] - 1, runs[:, 1])))
    anchors = anchors[(anchors >= 0) & (anchors < len(signal))]
    bridged = signal.copy()
    bridged[missing] = np.interp(np.flatnonzero(missing), anchors, signal[anchors])
    return bridged
