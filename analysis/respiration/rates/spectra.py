"""The spectrum of each minute, and the confidence that it lends a breathing rate."""

import numpy as np
from scipy.fft import rfft, rfftfreq

from analysis.arrays import MINUTE_S, FloatArray
from analysis.respiration.breathing import BREATHING_BAND_HZ, EDR_FS, Band
from analysis.respiration.sampling import by_minute, in_band

#: Zero padding to steps of a quarter of a breath a minute.
FFT_SAMPLES = 960
RATES = rfftfreq(FFT_SAMPLES, 1 / EDR_FS) * MINUTE_S
#: A minute with less signal than this share has no rate.
LEAST_COVER = 0.5
#: Power within this many breaths a minute of a rate supports it.
TOLERANCE = 2.0


def minute_spectra(signal: FloatArray, minute_count: int) -> FloatArray:
    """Power at each of RATES, one row a minute. Gaps count as zero."""
    return np.abs(rfft(np.nan_to_num(by_minute(signal, minute_count)), FFT_SAMPLES)) ** 2


def measure_confidence(
    signal: FloatArray, rate: FloatArray, filtered_to_hz: Band | None
) -> tuple[FloatArray, FloatArray]:
    """The rate, NaN where the signal is missing or flat, and the share of power at that rate."""
    power = minute_spectra(in_band(signal, BREATHING_BAND_HZ, filtered_to_hz), len(rate))
    total = power.sum(axis=1)
    minutes = by_minute(signal, len(rate))
    # What is left of a constant after filtering is rounding error, not breathing.
    moves = total > 1e-12 * np.nansum(minutes**2, axis=1) * FFT_SAMPLES
    rate = np.where(moves & (np.isfinite(minutes).mean(axis=1) >= LEAST_COVER), rate, np.nan)
    near = np.abs(RATES - rate[:, None]) <= TOLERANCE
    return rate, np.sum(power * near, axis=1) / np.where(moves, total, 1)
