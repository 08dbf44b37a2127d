"""Rhythms in which the heart rate says nothing of breathing, told from the beats alone."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, minute_means, minute_quantiles
from analysis.beats.intervals import plausible_intervals, sinus_intervals

#: Of ``fibrillation_features``, then the intercept. `apnea-web evaluate rhythm` fits them.
FIBRILLATION_WEIGHTS = np.array([3.056, 6.356, -6.501, 1.559, 0.743, 0.293, -5.679, 13.397])
#: The log-odds of fibrillation above which a minute is unscored.
FIBRILLATION_THRESHOLD = -0.5
#: Of a minute's mean rate. An arousal stays below the one, and a sleeping athlete above the other.
FASTEST_BPM, SLOWEST_BPM = 130, 35

_PREMATURE_RATIO = 0.82
_FREQUENT_ECTOPY = 0.2
_ECTOPY_MINUTES = 5
# A paced rate stays within 0.4% of its level for a quarter of an hour. The mean of 16 beats evens
# out coarse timing and the wow of a tape.
_FIXED_RATE_SPREAD = 0.004
_FIXED_RATE_BEATS = 16
_FIXED_RATE_MINUTES = 15
# Twice what timing to 10 ms makes of a fixed rate.
_LEAST_BREATHING_SWING = 0.012
_LEAST_OPPOSITION = 0.45


@dataclass(frozen=True, eq=False)
class Rhythm:
    """One value a minute in each array."""

    #: Atrial fibrillation, or frequent ectopy.
    irregular: BoolArray
    fixed_rate: BoolArray
    fast_rate: BoolArray
    slow_rate: BoolArray

    @property
    def extreme_rate(self) -> BoolArray:
        return self.fast_rate | self.slow_rate


def assess_rhythm(
    beats_s: FloatArray, usable: BoolArray, weights: FloatArray = FIBRILLATION_WEIGHTS
) -> Rhythm:
    count = len(usable)
    ends_s, rr_s = plausible_intervals(beats_s)
    if len(rr_s) < 16:
        return Rhythm(*np.zeros((4, count), dtype=bool))
    odds = fibrillation_odds(fibrillation_features(beats_s, count), weights)
    ectopic = np.nan_to_num(minute_means(ends_s, _is_premature(rr_s), count))
    is_frequent = median_filter(ectopic, _ECTOPY_MINUTES, mode="mirror") >= _FREQUENT_ECTOPY
    irregular = usable & ((odds > FIBRILLATION_THRESHOLD) | is_frequent)
    rate_bpm = MINUTE_S / minute_means(ends_s, rr_s, count)
    return Rhythm(
        irregular=irregular,
        fixed_rate=usable & ~irregular & _is_fixed(beats_s, count),
        fast_rate=usable & (rate_bpm > FASTEST_BPM),
        slow_rate=usable & (rate_bpm < SLOWEST_BPM),
    )


def fibrillation_features(beats_s: FloatArray, minute_count: int) -> FloatArray:
    """One row a minute. In fibrillation an interval is far from the last, and no nearer to it than
    to any other; breathing and apnea move it smoothly, and ectopy in a pattern that repeats."""
    ends_s, rr_s = plausible_intervals(beats_s)
    log_rr = np.log(rr_s)

    def typical(change: FloatArray, quantile: float = 0.5) -> FloatArray:
        return np.log(minute_quantiles(ends_s, np.abs(change), minute_count, quantile) + 0.01)

    lagged = [log_rr - np.roll(log_rr, lag) for lag in range(1, 9)]
    by_lag = np.array([typical(change) for change in lagged])
    bend = lagged[0] - np.roll(lagged[0], 1)
    return np.column_stack(
        [
            by_lag[0],
            by_lag[1:].min(axis=0),
            by_lag[1:].max(axis=0),
            typical(lagged[0], 0.25),
            typical(lagged[0], 0.9),
            typical(bend),
            minute_quantiles(ends_s, log_rr, minute_count),
        ]
    )


def fibrillation_odds(features: FloatArray, weights: FloatArray) -> FloatArray:
    """Log-odds; the median of three minutes, since an arousal can upset one."""
    odds = np.nan_to_num(features @ weights[:-1] + weights[-1], nan=-10)
    return median_filter(odds, 3, mode="mirror")


def _is_premature(rr_s: FloatArray) -> BoolArray:
    """Much shorter than the intervals on both sides. Breathing changes them more gently."""
    return rr_s < _PREMATURE_RATIO * np.minimum(np.roll(rr_s, 1), np.roll(rr_s, -1))


def _is_fixed(beats_s: FloatArray, minute_count: int) -> BoolArray:
    ends_s, rr_s = sinus_intervals(beats_s)
    smooth = uniform_filter1d(np.log(rr_s), _FIXED_RATE_BEATS)
    usual = np.nan_to_num(minute_quantiles(ends_s, smooth, minute_count))
    level = median_filter(usual, _FIXED_RATE_MINUTES, mode="mirror")
    own_level = level[np.clip(ends_s // MINUTE_S, 0, minute_count - 1).astype(int)]
    spread = np.nan_to_num(
        minute_quantiles(ends_s, np.abs(smooth - own_level), minute_count), nan=1
    )
    is_level = median_filter(spread, _FIXED_RATE_MINUTES, mode="mirror") < _FIXED_RATE_SPREAD
    return is_level & ~_follows_breathing(ends_s, np.log(rr_s) - smooth, minute_count)


def _follows_breathing(ends_s: FloatArray, change: FloatArray, minute_count: int) -> BoolArray:
    """Deep sleep can be as level as a pacemaker, but each breath then swings the interval, so that
    it is opposite to the one two beats before. A tape's wow is slower, and jitter has no order."""
    power, opposition = (
        median_filter(
            np.nan_to_num(minute_means(ends_s, product, minute_count)),
            _FIXED_RATE_MINUTES,
            mode="mirror",
        )
        for product in (change**2, -change * np.roll(change, 2))
    )
    return (power > _LEAST_BREATHING_SWING**2) & (opposition > _LEAST_OPPOSITION * power)
