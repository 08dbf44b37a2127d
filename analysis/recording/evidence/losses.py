"""Where data was lost, told from how far the stamps run ahead of what arrived.

A stamp comes with its data or after it, never before. So the least lag nearby is the true one:
bursts and late packets leave it alone, drift moves it slowly, and a loss raises it for good.
"""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import FloatArray

_WINDOW = 60


@dataclass(frozen=True, eq=False)
class Losses:
    #: Just before each packet.
    lost_s: FloatArray
    #: The true lag of the first packet.
    origin_s: float
    #: What the stamps gain from the first packet to the last, apart from the losses.
    drift_s: float
    #: How far the stamps scatter.
    jitter_s: float


def jitter_of(lag_s: FloatArray) -> float:
    """From the falls of the lag alone, which no loss can cause."""
    falls_s = -np.diff(lag_s)
    falls_s = falls_s[falls_s > 0]
    return float(np.percentile(falls_s, 90)) if len(falls_s) > 0.03 * len(lag_s) else 0.0


def find_losses(
    lag_s: FloatArray, least_s: float, resolution_s: float = 0.0, burst_s: float = 0.0
) -> Losses:
    """``lag_s`` is each packet's stamp less the length of all the data up to its end."""
    from scipy.ndimage import minimum_filter1d

    jitter_s = max(jitter_of(lag_s), resolution_s)
    floor_s = minimum_filter1d(lag_s, _WINDOW, mode="nearest", origin=-(_WINDOW // 2))
    lost_s, since = np.zeros(len(lag_s)), 0
    for row in (np.flatnonzero(np.diff(floor_s) > 0.4 * least_s) + 1).tolist():
        before, after = lag_s[max(since, row - _WINDOW) : row], lag_s[row : row + _WINDOW]
        # The fewer stamps lie at a level, the less surely their least is the true lag.
        witnesses = min(len(before), int(np.sum(after <= floor_s[row] + 1.2 * jitter_s)))
        doubt_s = max(jitter_s * min(1.5, 5 / witnesses), resolution_s - float(np.ptp(before)))
        # The last burst before a silence is sent when it is due, not when its data ends.
        doubt_s += burst_s * (witnesses == 1)
        # At one beat a tick, the lag can rest anywhere within the tick.
        is_beyond_rounding = after.max() - before.min() > resolution_s
        if is_beyond_rounding and float(floor_s[row] - before.min()) > least_s + doubt_s:
            lost_s[row], since = floor_s[row] - before.min(), row
    rest_s = lag_s - np.cumsum(lost_s)
    edge = max(1, min(_WINDOW, len(lag_s) // 4))
    first, last = np.argmin(rest_s[:edge]), len(lag_s) - edge + np.argmin(rest_s[-edge:])
    slope_s = (rest_s[last] - rest_s[first]) / max(last - first, 1)
    origin_s = float(rest_s[first] - slope_s * first)
    return Losses(lost_s, origin_s, float(slope_s * (len(lag_s) - 1)), jitter_s)


def with_scattered_losses(found: Losses, lag_s: FloatArray, beat_s: float) -> Losses:
    """Takes the drift for single missed beats, each too small a step for coarse stamps to show.

    One is placed wherever the least lag still to come has risen by a beat.
    """
    floor_s = np.minimum.accumulate((lag_s - np.cumsum(found.lost_s))[::-1])[::-1]
    floor_s = np.minimum(floor_s - floor_s[0], found.drift_s)
    scattered_s = np.diff(np.round(floor_s / beat_s), prepend=0) * beat_s
    drift_s = found.drift_s - float(scattered_s.sum())
    return Losses(found.lost_s + scattered_s, found.origin_s, drift_s, found.jitter_s)
