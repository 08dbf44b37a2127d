"""Falls of SpO2, each measured from the level before it."""

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray, true_runs
from analysis.events import Event

SMALLEST_FALL_POINTS = 3
_SHORTEST_S = 10
# A slower fall is drift.
_LONGEST_FALL_S = 120
# The level before a fall is its peak, but no more than this quantile of the two minutes before:
# the overshoot after a sigh is no level, and would give healthy sleepers an index of 5 to 15.
_LEVEL_QUANTILE = 0.75
# A smaller turn is the flicker of the last digit, and ends neither a fall nor a recovery.
_TURN_POINTS = 2
# A file's scaling can store a fall of 3 as one of 2.99.
_ROUNDING_POINTS = 0.05


def find_desaturations(spo2: FloatArray) -> list[Event]:
    """``spo2`` is valid percent at 1 Hz. An event lasts from leaving the peak until the level is
    within a point of it again, or stops rising. None reaches across a gap."""
    events = []
    for first, stop in true_runs(np.isfinite(spo2)).tolist():
        piece = spo2[first:stop]
        for peak, trough, next_peak in _falls(piece):
            earliest = max(peak, trough - _LONGEST_FALL_S)
            start = trough - int(piece[earliest : trough + 1][::-1].argmax())
            before = np.sort(piece[max(start - _LONGEST_FALL_S, 0) : start + 1])
            level = min(piece[start], before[int(_LEVEL_QUANTILE * len(before))])
            depth = round(float(level - piece[trough]) + _ROUNDING_POINTS / 2, 1)
            rise = piece[trough : min(next_peak, trough + _LONGEST_FALL_S) + 1]
            is_back = rise >= min(level - 1, rise.max()) - _ROUNDING_POINTS
            end = trough + int(is_back.argmax())
            if depth >= SMALLEST_FALL_POINTS and end - start - 1 >= _SHORTEST_S:
                area = float(np.maximum(level - piece[start:end], 0).sum()) / MINUTE_S
                times_s = (first + start + 1, first + end)
                events.append(Event("desaturation", *times_s, depth, round(area, 2)))
    return events


def _falls(spo2: FloatArray) -> list[tuple[int, int, int]]:
    """The indices of each peak, of the trough after it, and of the next peak."""
    changes = np.flatnonzero(np.diff(spo2, prepend=np.nan))
    turns, extreme, extreme_value, direction = [], 0, float(spo2[0]), 1
    for index, value in zip(changes.tolist(), spo2[changes].tolist(), strict=True):
        onward = direction * (value - extreme_value)
        if onward <= _ROUNDING_POINTS - _TURN_POINTS:
            turns.append(extreme)
            direction = -direction
        elif onward <= 0:
            continue
        extreme, extreme_value = index, value
    turns += [extreme, len(spo2) - 1]
    return list(zip(turns[::2], turns[1::2], turns[2::2], strict=False))
