"""The features of Janbakhshi and Shamsollahi, IRBM 39:206, 2018, section 2.3."""

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray, ratio
from analysis.features.beat_series import beat_spectrum, each_minute, edr_series, rr_series
from analysis.features.night import NightSignals

RR_FEATURE_COUNT = 50
EDR_FEATURE_COUNT = 35
_ALLAN_SCALES_S = (5, 10, 15, 20, 25)
# Intervals on a grid of 10 ms differ by exactly 50 ms, give or take rounding.
_NN50_S = 0.05 - 1e-9


def extract(night: NightSignals, edr: str | None) -> FloatArray:
    """50 RR features a minute, then 35 for each EDR in ``edr``, which joins names with "+"."""
    blocks = [np.full((night.minute_count, RR_FEATURE_COUNT), np.nan)]
    for minute, times_s, rr_s in each_minute(rr_series(night), night.minute_count):
        blocks[0][minute] = rr_features(times_s - minute * MINUTE_S, rr_s)
    blocks += [_edr_block(night, name) for name in (edr.split("+") if edr else ())]
    return _with_previous_minute(np.hstack(blocks))


def extract_edr_alone(night: NightSignals, edr: str) -> FloatArray:
    return _with_previous_minute(_edr_block(night, edr))


def _edr_block(night: NightSignals, edr: str) -> FloatArray:
    block = np.full((night.minute_count, EDR_FEATURE_COUNT), np.nan)
    for minute, _, values in each_minute(edr_series(night, edr), night.minute_count):
        block[minute] = edr_features(values)
    return block


def rr_features(times_s: FloatArray, rr_s: FloatArray) -> FloatArray:
    centred, steps_s = rr_s - rr_s.mean(), np.diff(rr_s)
    serial = ratio([centred[lag:] @ centred[:-lag] for lag in range(1, 6)], centred @ centred)
    nn50 = np.array([np.sum(steps_s <= -_NN50_S), np.sum(steps_s >= _NN50_S)])
    return np.concatenate(
        [
            [rr_s.mean(), rr_s.std(ddof=1)],
            serial,
            nn50,
            nn50 / len(rr_s),
            [steps_s.std(ddof=1), np.sqrt(np.mean(steps_s**2))],
            [allan_factor(times_s, scale_s) for scale_s in _ALLAN_SCALES_S],
            _log_spectrum(rr_s),
        ]
    )


def edr_features(values: FloatArray) -> FloatArray:
    quarter_spread = np.mean([quarter.std(ddof=1) for quarter in np.array_split(values, 4)])
    return np.concatenate(
        [[values.mean(), values.std(ddof=1)], _log_spectrum(values), [quarter_spread]]
    )


def allan_factor(times_s: FloatArray, scale_s: int) -> float:
    window_count = MINUTE_S // scale_s
    counts = np.bincount((times_s // scale_s).astype(int), minlength=window_count)[:window_count]
    return float(ratio(np.mean(np.diff(counts) ** 2), 2 * counts[1:].mean()))


def _log_spectrum(values: FloatArray) -> FloatArray:
    return np.log(beat_spectrum(values) + 1e-12)


def _with_previous_minute(features: FloatArray) -> FloatArray:
    previous = np.vstack([features[:1], features[:-1]])
    return (features + np.where(np.isnan(previous), features, previous)) / 2
