"""Whether samples look like an ECG, and roughly where its beats are.

Good enough to tell a rate or to align a clock. The analysis finds the beats with ``beats``.
"""

import numpy as np

from analysis.arrays import FloatArray, IntArray, windows_at
from analysis.filters import band_pass_taps, fir_filter

#: A rate that puts the heart outside these is the wrong rate.
POSSIBLE_BPM = (28, 180)
_TRIED_RATES_HZ = (100, 160, 250, 400, 640, 1000, 2000)
_PROBE_COUNT = 12
_PROBE_S = 10
_LEAST_SHARE = 0.25
_LEAST_CONTRAST = 6
_LEAST_LIKENESS = 0.8
_LEAST_RAW_LIKENESS = 0.7
# Beyond doubt: nearly equal complexes, or a pace steadier than that of any apneas.
_SURE_LIKENESS, _SURE_UNEVENNESS = 0.97, 0.04
# The share of a complex's height that lies in the QRS band. A pulse wave has far less.
_LEAST_SHARPNESS = 0.15
_LEAST_PERSISTENCE = -0.3


def rough_beats_s(ecg: FloatArray, fs: float) -> FloatArray:
    step = max(1, int(fs // 100))
    return _peaks(np.abs(_qrs_band(ecg, fs, step)), fs / step) * step / fs


def samples_per_beat(samples: FloatArray) -> float | None:
    """None unless the samples look like an ECG, at some usual rate."""
    trials = [_beat_lengths(samples, rate) for rate in _TRIED_RATES_HZ]
    best = max(share for share, _ in trials)
    if best < _LEAST_SHARE:
        return None
    # At too high a rate, only every other beat is found.
    return next(float(np.median(lengths)) for share, lengths in trials if share >= 0.7 * best)


def is_ecg_at(samples: FloatArray, fs: float) -> bool:
    """At too high a rate, a pulse wave is as sharp as an ECG. At its own, it is not."""
    return _beat_lengths(samples, fs)[0] >= _LEAST_SHARE


def is_surely_ecg(samples: FloatArray) -> bool:
    """In a list of intervals, the arousals that end apneas can pass for a fair ECG's complexes."""
    return len(samples) >= 2000 and any(
        _beat_lengths(samples, rate, is_strict=True)[0] > 0.55 for rate in _TRIED_RATES_HZ
    )


def _qrs_band(ecg: FloatArray, fs: float, step: int = 1) -> FloatArray:
    return fir_filter(ecg, band_pass_taps(fs, 9, min(30, 0.45 * fs), 0.25), step)


def _peaks(height: FloatArray, fs: float) -> IntArray:
    from scipy.ndimage import maximum_filter1d, median_filter

    block = round(2 * fs)
    levels = np.maximum.reduceat(height, np.arange(0, len(height), block))
    levels = median_filter(levels, 5, mode="mirror")
    is_peak = height == maximum_filter1d(height, round(0.5 * fs) | 1)
    is_peak[1:] &= height[1:] > height[:-1]
    peaks = np.flatnonzero(is_peak)
    return peaks[height[peaks] > 0.45 * levels[peaks // block]]


def _beat_lengths(
    samples: FloatArray, fs: float, is_strict: bool = False
) -> tuple[float, list[float]]:
    """The share of probes that look like an ECG at this rate, and their samples a beat."""
    length = min(round(_PROBE_S * fs), len(samples))
    if length < 4 * fs or fs < 50:
        return 0.0, []
    count = min(_PROBE_COUNT, len(samples) // length)
    starts = np.linspace(0, len(samples) - length, count).astype(int)
    probes = [samples[start : start + length].astype(float) for start in starts]
    probes = [probe for probe in probes if np.mean(np.abs(probe) < 1e12) > 0.8]
    lengths = [found for probe in probes if (found := _beat_length(probe, fs, is_strict))]
    return len(lengths) / max(len(probes), 1), lengths


def _likeness(complexes: FloatArray) -> FloatArray:
    """Of each to the one before it; or, as in bigeminy, to the last but one."""
    shapes = complexes / np.maximum(np.linalg.norm(complexes, axis=1, keepdims=True), 1e-30)
    last, before = ((shapes[2:] * other).sum(axis=1) for other in (shapes[1:-1], shapes[:-2]))
    return np.where(np.abs(last) > np.abs(before), last, before)


def _beat_length(probe: FloatArray, fs: float, is_strict: bool) -> float | None:
    probe = np.where(np.abs(probe) < 1e12, probe, np.nan)
    probe -= np.nanmedian(probe)
    band = _qrs_band(probe, fs)
    peaks = _peaks(np.abs(band), fs)
    if len(peaks) < 4 or len(np.unique(probe)) < 8:
        return None
    half = round(0.08 * fs)
    complexes = windows_at(band, peaks - half, 2 * half + 1).astype(float)
    height = np.median(np.abs(band[peaks]))
    raw = windows_at(probe, peaks - half, 2 * half + 1)
    swing = np.median(np.ptp(raw, axis=1))
    # A missed or an early beat among intervals is a spike too, but each step undoes the last.
    steps = np.diff(np.median(raw, axis=0))
    persistence = steps[1:] @ steps[:-1] / max(float(steps @ steps), 1e-60)
    length = float(np.median(np.diff(peaks)))
    raw_likeness = np.median(_likeness(raw - raw.mean(axis=1, keepdims=True)))
    unevenness = np.median(np.abs(np.diff(peaks) / length - 1))
    if is_strict and raw_likeness < _SURE_LIKENESS and unevenness > _SURE_UNEVENNESS:
        return None
    is_ecg = (
        height >= _LEAST_CONTRAST * np.median(np.abs(band))
        # A biphasic complex can peak on either side.
        and np.median(np.abs(_likeness(complexes))) >= _LEAST_LIKENESS
        # The filter makes any jolts alike.
        and raw_likeness >= _LEAST_RAW_LIKENESS
        and height >= _LEAST_SHARPNESS * swing
        and persistence >= _LEAST_PERSISTENCE
        and length * len(peaks) > 0.6 * len(probe)
        and POSSIBLE_BPM[0] <= 60 * fs / length <= POSSIBLE_BPM[1]
    )
    return length if is_ecg else None
