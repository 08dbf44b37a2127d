"""How well a derived signal and rate agree with measured breathing (Sharma's thesis, 4.2.3)."""

import numpy as np
from scipy.signal import csd, welch
from scipy.stats import rankdata

from analysis.arrays import MINUTE_S, BoolArray, FloatArray
from analysis.respiration.breathing import EDR_FS
from analysis.respiration.sampling import MINUTE_SAMPLES, band_pass, by_minute

COMPARED_BAND_HZ = (0.1, 0.7)
LONGEST_LAG_S = 1.0
#: Eight half-overlapping sections to a minute.
SECTION_SAMPLES = 2 * MINUTE_SAMPLES // 9
FFT_SAMPLES = 1024
DEPTH_SAMPLES = round(10 * EDR_FS)


def correlation_by_minute(derived: FloatArray, measured: FloatArray, count: int) -> FloatArray:
    """In the breathing band, at the lag where it is largest in size; with its sign.

    A minute without a derived signal scores 0.
    """
    derived_minutes = _standardised(by_minute(_in_band(derived), count))
    reach = round(LONGEST_LAG_S * EDR_FS)
    padded = np.pad(_in_band(measured), reach)
    by_lag = np.array(
        [
            np.sum(derived_minutes * _standardised(by_minute(padded[lag:], count)), axis=1)
            for lag in range(2 * reach + 1)
        ]
    )
    return by_lag[np.abs(by_lag).argmax(axis=0), np.arange(count)]


def coherence_by_minute(derived: FloatArray, measured: FloatArray, count: int) -> FloatArray:
    """Mean squared coherence where the measured breathing has half its peak power or more."""
    x, y = by_minute(_in_band(derived), count), by_minute(_in_band(measured), count)
    options = {"window": "hamming", "nperseg": SECTION_SAMPLES, "nfft": FFT_SAMPLES}
    power = welch(y, **options)[1]
    coherence = np.abs(csd(x, y, **options)[1]) ** 2 / (welch(x, **options)[1] * power + 1e-300)
    return np.average(coherence, axis=1, weights=power >= power.max(axis=1, keepdims=True) / 2)


def depth_correlation(derived: FloatArray, measured: FloatArray, count: int) -> float:
    """Whether the two wax and wane together: the rank correlation of their sizes every 10 s."""
    depths = [
        rankdata(by_minute(_in_band(signal), count).reshape(-1, DEPTH_SAMPLES).std(axis=1))
        for signal in (derived, measured)
    ]
    return float(np.prod(_standardised(np.array(depths)), axis=0).sum())


def concordance(derived: FloatArray, measured: FloatArray) -> float:
    """Lin's coefficient: 1 only where the two are equal, not merely proportional."""
    covariance = np.mean((derived - derived.mean()) * (measured - measured.mean()))
    spread = derived.var() + measured.var() + (derived.mean() - measured.mean()) ** 2
    return float(2 * covariance / spread) if spread else 1.0


def has_artefact(clean: FloatArray, fs: float, count: int) -> BoolArray:
    """The thesis's rule (4.3.3): some second's largest value is over twice the median second's."""
    edges = np.rint(np.arange(count * MINUTE_S + 1) * fs).astype(int)
    peaks = np.maximum.reduceat(np.abs(clean[: edges[-1]]), edges[:-1]).reshape(-1, MINUTE_S)
    return ~(peaks.max(axis=1) <= 2 * np.median(peaks, axis=1))


def _in_band(signal: FloatArray) -> FloatArray:
    return np.nan_to_num(band_pass(signal, COMPARED_BAND_HZ))


def _standardised(minutes: FloatArray) -> FloatArray:
    centred = minutes - minutes.mean(axis=1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-300)
