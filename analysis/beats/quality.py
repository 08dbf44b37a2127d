"""Whether each minute's signal is good enough to be scored."""

from dataclasses import dataclass, field

import numpy as np

from analysis.arrays import (
    MINUTE_S,
    BoolArray,
    FloatArray,
    minute_bounds,
    minute_means,
    minute_quantiles,
    ratio,
    windows_at,
)
from analysis.beats.intervals import plausible_intervals, present_share
from analysis.beats.pauses import QRS_BAND_HZ, QRS_HALF_WIDTH_S, find_pauses
from analysis.filters import band_pass_taps, fir_filter
from analysis.recording import Recording

# Half a minute of believable intervals.
_LEAST_COVERAGE = 0.5
# Contrast is a QRS complex over the signal between beats; likeness is its correlation with the one
# or two before it. Beats must excel in one and be fair in the other: moving electrodes make peaks
# that are fair in both.
_FAIR_CONTRAST, _GOOD_CONTRAST, _CLEAN_CONTRAST = 5.0, 11.0, 20.0
_FAIR_LIKENESS, _GOOD_LIKENESS = 0.7, 0.92
# The share of a complex's height that lies in the QRS band. A pulse or a breath has far less.
_LEAST_SHARPNESS = 0.13
# The share of samples at the recording's highest or lowest value.
_MOST_CLIPPED = 0.25
_BEATS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Quality:
    """One value a minute in each array but the last."""

    usable: BoolArray
    has_signal: BoolArray
    #: The share of the minute's seconds that are really there, between one beat and the next.
    present_share: FloatArray
    #: From 0 to 1: that share, and less where an ECG is noisy.
    score: FloatArray
    heart_rate_bpm: FloatArray
    #: The start and end of each long interval in which the ECG shows that the heart stood still.
    pauses_s: FloatArray = field(default_factory=lambda: np.zeros((0, 2)))


def assess_quality(recording: Recording, clean: FloatArray | None, beats_s: FloatArray) -> Quality:
    count = recording.minute_count
    ends_s, rr_s = plausible_intervals(beats_s)
    mean_rr_s = minute_means(ends_s, rr_s, count)
    coverage = np.nan_to_num(mean_rr_s) * np.diff(minute_bounds(ends_s, count)) / MINUTE_S
    usable, has_signal = coverage >= _LEAST_COVERAGE, coverage > 0
    score = present = present_share(beats_s, count)
    pauses_s: FloatArray = np.zeros((0, 2))

    if recording.ecg is not None and clean is not None:
        has_signal, clipped = _amplitude_checks(recording.ecg, recording.fs, count)
        contrast, likeness, sharpness = describe_complexes(clean, recording.fs, beats_s, count)
        stands_out = (contrast >= _GOOD_CONTRAST) & (likeness >= _FAIR_LIKENESS)
        repeats = (contrast >= _FAIR_CONTRAST) & (likeness >= _GOOD_LIKENESS)
        is_ecg = (stands_out | repeats) & (sharpness >= _LEAST_SHARPNESS)
        is_ecg &= has_signal & (clipped <= _MOST_CLIPPED)
        usable &= is_ecg
        score = present * is_ecg * np.clip(contrast / _CLEAN_CONTRAST, 0, 1)
        is_clean = is_ecg & (contrast >= _CLEAN_CONTRAST)
        pauses_s = find_pauses(recording.ecg, clean, recording.fs, beats_s, is_clean)
    heart_rate_bpm = np.where(usable, MINUTE_S / mean_rr_s, np.nan)
    return Quality(usable, has_signal, present, score, heart_rate_bpm, pauses_s)


def describe_complexes(
    clean: FloatArray, fs: float, beats_s: FloatArray, minute_count: int
) -> FloatArray:
    """Contrast, likeness and sharpness of each minute's typical beat; 0 where it has none."""
    if len(beats_s) < 3:
        return np.zeros((3, minute_count))
    parts = [
        _describe_beats(clean, fs, beats_s[first : first + _BEATS_AT_ONCE + 2])
        for first in range(0, len(beats_s) - 2, _BEATS_AT_ONCE)
    ]
    measures = np.hstack(parts)
    return np.nan_to_num([minute_quantiles(beats_s[2:], each, minute_count) for each in measures])


def _describe_beats(clean: FloatArray, fs: float, beats_s: FloatArray) -> FloatArray:
    """Of each beat but the first two."""
    step = max(1, int(fs // 100))
    start = max(int((beats_s[0] - 1) * fs / step), 0)
    clean = clean[start * step : int((beats_s[-1] + 1) * fs)]
    band = fir_filter(clean, band_pass_taps(fs, *QRS_BAND_HZ, 0.25), step)

    def around(signal: FloatArray, rate_hz: float, times_s: FloatArray) -> FloatArray:
        half = round(QRS_HALF_WIDTH_S * rate_hz)
        return windows_at(
            signal, np.round(times_s * rate_hz).astype(int) - start - half, 2 * half + 1
        )

    complexes = around(band, fs / step, beats_s)
    height = np.abs(complexes).max(axis=1)
    between = around(band, fs / step, (beats_s[1:] + beats_s[:-1]) / 2)
    contrast = ratio(height[1:], np.sqrt((between**2).mean(axis=1)), _CLEAN_CONTRAST)
    sharpness = ratio(height, np.ptp(around(clean[::step], fs / step, beats_s), axis=1))
    shapes = ratio(complexes, np.linalg.norm(complexes, axis=1, keepdims=True))
    # In bigeminy, a beat is like the last but one.
    likeness = np.maximum(
        *((shapes[2:] * other).sum(axis=1) for other in (shapes[1:-1], shapes[:-2]))
    )
    return np.stack([contrast[1:], likeness, sharpness[2:]])


def _amplitude_checks(
    ecg: FloatArray, fs: float, minute_count: int
) -> tuple[BoolArray, FloatArray]:
    """Whether each minute varies at all, and the share of it that is clipped."""
    step = max(1, int(fs // 12))
    minutes = windows_at(
        ecg[::step],
        (np.arange(minute_count) * MINUTE_S * fs / step).astype(int),
        int(MINUTE_S * fs / step),
    )
    low, high = minutes.min(axis=1, keepdims=True), minutes.max(axis=1, keepdims=True)
    # Gaps have become zeros here, and are no clipping.
    clipped = (((minutes == low) | (minutes == high)) & (minutes != 0)).mean(axis=1)
    return (high > low).ravel(), clipped
