"""The true rate of samples, and the packets that were dropped, from their stamps."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import FloatArray, IntArray
from analysis.recording.evidence.losses import find_losses, jitter_of

_MARK_EVERY = 64
_ROUNDING_S = 0.0015
_PROBE_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class Sampling:
    fs: float
    #: The first row of each run without a gap, and the samples lost before it.
    firsts: IntArray
    lost: IntArray
    #: The furthest that the stamps stray from this account of them.
    error_s: float = 0.0

    @classmethod
    def even(cls, fs: float) -> "Sampling":
        return cls(fs, np.zeros(1, dtype=int), np.zeros(1, dtype=int))


def usual_step(stamps: FloatArray) -> float:
    """From one row to the next, roughly; 0 if the stamps do not advance."""
    stamps = stamps[:_PROBE_ROWS].astype(float)
    rows = np.flatnonzero(np.isfinite(stamps))
    rows = rows[np.diff(stamps[rows], prepend=np.inf) != 0]
    span = max(1, min(200, len(rows) // 8))
    steps = (stamps[rows[span:]] - stamps[rows[:-span]]) / (rows[span:] - rows[:-span])
    return max(float(np.median(steps)), 0.0) if len(steps) else 0.0


def find_sampling(stamps_s: FloatArray) -> Sampling | None:
    """None if the stamps do not advance."""
    marks, period_s = _marks(stamps_s)
    if len(marks) < 2 or not period_s > 0:
        return None
    is_sparse = bool(np.isnan(stamps_s[1:100]).any()) and np.mean(np.isnan(stamps_s[:999])) > 0.4
    times_s = stamps_s[marks] - stamps_s[marks[0]]
    for _ in range(3):
        lag_s = times_s - marks * period_s
        losses = find_losses(lag_s, max(0.6 * period_s, 1.5 * jitter_of(lag_s)))
        period_s += losses.drift_s / (marks[-1] - marks[0])
        if not period_s > 0:
            return None
    fs, count = 1 / period_s, marks[-1] - marks[0]
    # A rate that the stamps cannot tell from a whole number is that number.
    if abs(round(fs) - fs) / fs * count * period_s <= max(2 * losses.jitter_s, _ROUNDING_S):
        fs = float(max(round(fs), 1))
    rest_s = times_s - marks / fs - np.cumsum(losses.lost_s)
    gaps = np.flatnonzero(losses.lost_s)
    lost = np.diff(np.round(np.cumsum(losses.lost_s[gaps]) * fs), prepend=0)
    return Sampling(
        fs=round(float(fs), 6),
        # A packet whose first row alone is stamped begins at its mark.
        firsts=np.append(0, marks[gaps] if is_sparse else marks[gaps - 1] + 1),
        lost=np.append(0, np.minimum(lost, 2**50)).astype(int),
        error_s=float(np.ptp(np.percentile(rest_s, [5, 95]))),
    )


def _marks(stamps_s: FloatArray) -> tuple[IntArray, float]:
    """The rows that end a packet or come before an odd step, and a first guess at the period."""
    rough_s, probe_s = usual_step(stamps_s), np.diff(stamps_s[: _PROBE_ROWS + 1])
    probe_s = probe_s[np.isfinite(probe_s)]
    if len(probe_s) < 0.5 * min(len(stamps_s) - 1, _PROBE_ROWS):
        marks = np.flatnonzero(np.isfinite(stamps_s))
    elif (usual_s := float(np.median(probe_s))) > 0.3 * rough_s:
        steps_s = np.diff(stamps_s)
        # Rounded stamps take two sizes of step.
        low_s, high_s = np.percentile(probe_s, [10, 90])
        low_s, high_s = min(0.99 * low_s, 0.5 * usual_s), max(1.01 * high_s, 1.5 * usual_s)
        is_odd = np.append((steps_s < low_s) | (steps_s > high_s) | np.isnan(steps_s), True)
        is_odd[1:] |= is_odd[:-1].copy()
        is_odd[::_MARK_EVERY] = True
        period_s = float(probe_s[(probe_s >= low_s) & (probe_s <= high_s)].mean())
        return np.flatnonzero(is_odd & np.isfinite(stamps_s)), period_s
    else:
        marks = np.flatnonzero(np.diff(stamps_s) > 0.9 * rough_s)
    span = max(1, min(8, len(marks) // 4))
    periods_s = (stamps_s[marks[span:]] - stamps_s[marks[:-span]]) / (marks[span:] - marks[:-span])
    return marks, float(np.median(periods_s)) if len(periods_s) else 0.0
