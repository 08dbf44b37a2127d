"""The spectrum of each minute, and the confidence that it lends a breathing rate."""

import numpy as np
from scipy.fft import rfft, rfftfreq

from analysis.arrays import MINUTE_S, FloatArray
from analysis.respiration.breathing import BREATHING_BAND_HZ, EDR_FS, Band
from analysis.respiration.sampling import MINUTE_SAMPLES, by_minute, in_band

#: Zero padding to steps of a quarter of a breath a minute.
FFT_SAMPLES = 960
RATES = rfftfreq(FFT_SAMPLES, 1 / EDR_FS) * MINUTE_S
#: A minute with less signal than this share has no rate.
LEAST_COVER = 0.5
#: Power within this many breaths a minute of a rate supports it.
TOLERANCE = 2.0
MINUTES_AT_ONCE = 120


def minute_spectra(signal: FloatArray, minute_count: int) -> FloatArray:
    """Power at each of RATES, one row a minute. Gaps count as zero."""
    return np.abs(rfft(np.nan_to_num(by_minute(signal, minute_count)), FFT_SAMPLES)) ** 2


def measure_confidence(
    signal: FloatArray, rate: FloatArray, filtered_to_hz: Band | None
) -> tuple[FloatArray, FloatArray]:
    """The rate, NaN where the signal is missing or flat, and the share of power at that rate."""
    filtered = in_band(signal, BREATHING_BAND_HZ, filtered_to_hz)
    total, at_rate = np.zeros((2, len(rate)))
    for first in range(0, len(rate), MINUTES_AT_ONCE):
        part = slice(first, first + MINUTES_AT_ONCE)
        power = minute_spectra(filtered[first * MINUTE_SAMPLES :], len(rate[part]))
        total[part] = power.sum(axis=1)
        at_rate[part] = np.sum(power * (np.abs(RATES - rate[part, None]) <= TOLERANCE), axis=1)
    minutes = by_minute(signal, len(rate))
    # What is left of a constant after filtering is rounding error, not breathing.
    moves = total > 1e-12 * np.nansum(minutes**2, axis=1) * FFT_SAMPLES
    rate = np.where(moves & (np.isfinite(minutes).mean(axis=1) >= LEAST_COVER), rate, np.nan)
    return rate, np.isfinite(rate) * at_rate / np.where(moves, total, 1)
