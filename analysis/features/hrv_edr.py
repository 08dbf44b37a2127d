"""The features of Sharma's thesis, section 5.3.2."""

import numpy as np
import pywt
from scipy.interpolate import CubicSpline

from analysis.arrays import MINUTE_S, FloatArray, minute_bounds, ratio
from analysis.features.abnormal_peaks import has_abnormal_peak
from analysis.features.beat_series import BeatSeries, edr_series, rr_series
from analysis.features.night import NightSignals

RATE_HZ = 10
_FFT_POINTS = 1024
_BANDS_HZ = ((0.003, 0.04), (0.04, 0.15), (0.15, 0.4))
_SUBSECTIONS_S = (3, 5, 10)
_WAVELET_LEVELS = 5


def extract(night: NightSignals, edr: str) -> FloatArray:
    """26 features of the heart rate's variability and 25 of the EDR, for each minute."""
    hrv = _features(night, rr_series(night))
    # Those of rsa would only repeat the heart rate's.
    if edr == "rsa" and not night.has_first_features:
        return hrv
    return np.hstack([hrv, extract_edr_alone(night, edr)])


def extract_edr_alone(night: NightSignals, edr: str) -> FloatArray:
    return _features(night, edr_series(night, edr))[:, :-1]


def _features(night: NightSignals, series: BeatSeries) -> FloatArray:
    features = describe(_by_minute(series, night.minute_count))
    features[has_abnormal_peak(night)] = np.nan
    return features


def describe(minutes: FloatArray) -> FloatArray:
    """26 columns from rows of 600 samples. The last is taken of the heart rate only."""
    frequencies_hz = np.fft.rfftfreq(_FFT_POINTS, 1 / RATE_HZ)
    centred = minutes - minutes.mean(axis=1, keepdims=True)
    magnitude = np.abs(np.fft.rfft(centred, _FFT_POINTS))
    bands = [magnitude[:, (frequencies_hz >= a) & (frequencies_hz < b)] for a, b in _BANDS_HZ]
    powers = [(band**2).sum(axis=1) for band in bands]
    columns = [minutes.mean(axis=1), minutes.std(axis=1)]
    columns += [ratio(power, sum(powers)) for power in powers] + [ratio(powers[1], powers[2])]
    columns += [measure(band, axis=1) for band in bands for measure in (np.mean, np.var)]
    columns += [
        minutes.reshape(len(minutes), -1, length_s * RATE_HZ).var(axis=2).mean(axis=1)
        for length_s in _SUBSECTIONS_S
    ]
    approximation = minutes
    for _ in range(_WAVELET_LEVELS):
        approximation, detail = pywt.dwt(approximation, "db10", axis=1)
        detail = detail - detail.mean(axis=1, keepdims=True)
        variance = (detail**2).mean(axis=1)
        columns += [variance, ratio((detail**4).mean(axis=1), variance**2)]
    return np.column_stack([*columns, np.hstack(bands).var(axis=1)])


def _by_minute(series: BeatSeries, minute_count: int) -> FloatArray:
    times_s, values = series
    if len(times_s) < 4:
        return np.full((minute_count, MINUTE_S * RATE_HZ), np.nan)
    grid_s = np.clip(
        np.arange(minute_count * MINUTE_S * RATE_HZ) / RATE_HZ, times_s[0], times_s[-1]
    )
    # A spline swings widely across a gap.
    even = np.clip(CubicSpline(times_s, values)(grid_s), values.min(), values.max())
    minutes = even.reshape(minute_count, -1)
    minutes[np.diff(minute_bounds(times_s, minute_count)) < 4] = np.nan
    return minutes
