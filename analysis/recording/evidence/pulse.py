"""Whether an oximeter's pulse is that of these beats, and at which shift.

Two people's rates can share a level and a slow trend, but not the swings of single minutes. So the
swings are correlated, and the levels must agree as well.
"""

import math

import numpy as np

from analysis.arrays import FloatArray

# Oximeters average the pulse over about this long.
_AVERAGE_S = 8
_TREND_S = 121
_MOST_APART_BPM = 5.0
# A clock that nobody has set for a while is this far off.
_NEAR_S = 600
# Near the clock's shift, and anywhere else: the least correlation, that times the root of the
# minutes that overlap, and the least overlap in seconds.
_NEAR_FIT = (0.35, 2.2, 300)
_FAR_FIT = (0.5, 4.0, 900)
_SHORT_FIT = 0.85


def heart_rate_each_second(beats_s: FloatArray, duration_s: float) -> FloatArray:
    """As an oximeter would show it; NaN where there are no beats."""
    from scipy.ndimage import median_filter

    count, rr_s = math.ceil(duration_s), np.diff(beats_s)
    if len(rr_s) < 5:
        return np.full(count, np.nan)
    is_good = (
        (rr_s > 0.25)
        & (rr_s < 2.5)
        & (np.abs(rr_s / np.maximum(median_filter(rr_s, 5), 1e-3) - 1) < 0.4)
    )
    seconds = np.clip(beats_s[1:][is_good].astype(int), 0, count - 1)
    beats, lengths_s = (
        _moving_sum(np.bincount(seconds, weights, count).astype(float), _AVERAGE_S)
        for weights in (np.ones(len(seconds)), rr_s[is_good])
    )
    return np.where(beats > 1.5, 60 * beats / np.maximum(lengths_s, 1e-3), np.nan)


def find_shift(
    heart_bpm: FloatArray, pulse_bpm: FloatArray, by_clock_s: int | None, furthest_s: int
) -> int | None:
    """The second of the heart's at which the pulse begins; None if they fit at none."""
    fit, overlap_s = _correlations(_swings(heart_bpm), _swings(pulse_bpm))
    shifts_s = np.arange(len(fit)) - len(pulse_bpm) + 1
    strength = fit * np.sqrt(overlap_s / 60)

    def passing(least_fit: float, least_strength: float, least_s: int) -> np.ndarray:
        return (fit >= least_fit) & (strength >= least_strength) & (overlap_s >= least_s)

    passes = passing(*_FAR_FIT)
    if by_clock_s is not None:
        off_s = np.abs(shifts_s - by_clock_s)
        passes = (passes & (off_s <= furthest_s)) | (passing(*_NEAR_FIT) & (off_s <= _NEAR_S))
        passes |= passing(_SHORT_FIT, 0, 100) & (off_s <= 30)
    if not passes.any():
        return None
    best_s = int(shifts_s[np.argmax(np.where(passes, strength, 0))])
    return best_s if rates_agree(heart_bpm, pulse_bpm, best_s) else None


def rates_agree(heart_bpm: FloatArray, pulse_bpm: FloatArray, shift_s: int) -> bool:
    heart_bpm, pulse_bpm = heart_bpm[max(shift_s, 0) :], pulse_bpm[max(-shift_s, 0) :]
    count = min(len(heart_bpm), len(pulse_bpm))
    apart_bpm = np.abs(heart_bpm[:count] - pulse_bpm[:count])
    apart_bpm = apart_bpm[np.isfinite(apart_bpm)]
    return len(apart_bpm) > 0 and bool(np.median(apart_bpm) <= _MOST_APART_BPM)


def _moving_sum(values: FloatArray, length: int) -> FloatArray:
    return np.convolve(values, np.ones(length))[length // 2 :][: len(values)]


def _swings(bpm: FloatArray) -> FloatArray:
    known = np.isfinite(bpm)
    if not known.any():
        return bpm
    trend = _moving_sum(np.nan_to_num(bpm), _TREND_S) / np.maximum(
        _moving_sum(1.0 * known, _TREND_S), 1
    )
    swings = bpm - trend
    # One arousal must not decide.
    limit = np.percentile(np.abs(swings[known]), 90)
    return np.clip(swings, -limit, limit)


def _correlations(one: FloatArray, other: FloatArray) -> tuple[FloatArray, FloatArray]:
    """At each shift of ``other``: the correlation, and the seconds that both have."""
    size = len(one) + len(other) - 1
    padded = 1 << size.bit_length()

    def slide(a: FloatArray, b: FloatArray) -> FloatArray:
        spectrum = np.fft.rfft(a.astype(float), padded) * np.fft.rfft(b[::-1].astype(float), padded)
        return np.fft.irfft(spectrum, padded)[:size]

    has_one, has_other = 1.0 * np.isfinite(one), 1.0 * np.isfinite(other)
    one, other = np.nan_to_num(one), np.nan_to_num(other)
    energy = np.abs(slide(one**2, has_other) * slide(has_one, other**2))
    return slide(one, other) / np.sqrt(energy + 1e-3), np.round(np.abs(slide(has_one, has_other)))
