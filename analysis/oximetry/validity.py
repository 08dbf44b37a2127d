"""SpO2 at 1 Hz, without what a loose or lost probe writes."""

import numpy as np
from scipy.ndimage import binary_dilation, median_filter

from analysis.arrays import BoolArray, FloatArray, bridge_gaps, ratio, true_runs
from analysis.recording import LOWEST_SPO2_PERCENT

# Oximeters write 0, 127 or the like for a lost probe.
_HIGHEST_PERCENT = 100.5
# Values slide on the way to a loss and back from it.
_LOSS_MARGIN_S = 2
_SHORTEST_PIECE_S = 20
# Blood cannot lose this much from one second to the next.
_STEEPEST_FALL_POINTS = 15
# But some devices hold a reading and then catch up, by as much as it can lose in that time. Such a
# step is believed where the rest of the trace, within five minutes, swings deeply too.
_SHORTEST_HOLD_S, _STEEPEST_FALL_AFTER_A_HOLD_POINTS = 10, 30
_NEARBY_S, _DEEP_SWING_POINTS = 300, 8
_RECOVERED_WITHIN_POINTS = 5
_LONGEST_SLIP_S = 120
_SPIKE_S = 5
_SPIKE_POINTS = 3


def valid_spo2(percent: FloatArray, fs: float, seconds: int) -> FloatArray:
    """One value for each of ``seconds`` from time 0, NaN where it is not to be believed."""
    spo2 = _each_second(np.asarray(percent, dtype=float), fs, seconds)
    lost = np.isnan(spo2) | _slips(spo2)
    lost = binary_dilation(lost, iterations=_LOSS_MARGIN_S)
    for start, stop in true_runs(~lost):
        if stop - start < _SHORTEST_PIECE_S:
            lost[start:stop] = True
    spo2[lost] = np.nan
    usual = median_filter(bridge_gaps(spo2), _SPIKE_S, mode="nearest")
    return np.where(np.abs(spo2 - usual) > _SPIKE_POINTS, usual, spo2)


def _each_second(percent: FloatArray, fs: float, seconds: int) -> FloatArray:
    """The mean of each second. One lost sample loses its second; a slow signal is held."""
    possible = (percent >= LOWEST_SPO2_PERCENT) & (percent <= _HIGHEST_PERCENT)
    percent = np.where(possible, np.minimum(percent, 100), np.nan)
    if fs < 1:
        held = (np.arange(seconds) * fs + 1e-6).astype(int)
        return np.append(percent, np.nan)[np.minimum(held, len(percent))]
    second = (np.arange(len(percent)) / fs + 1e-6).astype(int)
    sums, counts = (np.bincount(second, part, seconds)[:seconds] for part in (percent, None))
    return np.round(ratio(sums, counts, np.nan), 1)


def _slips(spo2: FloatArray) -> BoolArray:
    """From each impossible fall until the level is back."""
    steps = np.flatnonzero(np.diff(spo2) < -_STEEPEST_FALL_POINTS).tolist()
    undoubted = np.where(_until_back(spo2, steps, len(spo2)), np.nan, spo2)
    slips = [last for last in steps if not _catches_up(spo2, undoubted, last)]
    return _until_back(spo2, slips, _LONGEST_SLIP_S)


def _until_back(spo2: FloatArray, steps: list[int], longest_s: int) -> BoolArray:
    """``steps`` holds the last second before each fall."""
    marked = np.zeros(len(spo2), dtype=bool)
    for last in steps:
        after = spo2[last + 1 : last + 1 + longest_s]
        is_back = after >= spo2[last] - _RECOVERED_WITHIN_POINTS
        marked[last + 1 : last + 1 + (is_back.argmax() if is_back.any() else len(after))] = True
    return marked


def _catches_up(spo2: FloatArray, undoubted: FloatArray, last: int) -> bool:
    held = spo2[max(last + 1 - _SHORTEST_HOLD_S, 0) : last + 1]
    nearby = undoubted[max(last - _NEARBY_S, 0) : last + _NEARBY_S]
    return bool(
        np.sum(held == spo2[last]) == _SHORTEST_HOLD_S
        and spo2[last] - spo2[last + 1] <= _STEEPEST_FALL_AFTER_A_HOLD_POINTS
        and np.fmax.reduce(nearby) - np.fmin.reduce(nearby) >= _DEEP_SWING_POINTS
    )
