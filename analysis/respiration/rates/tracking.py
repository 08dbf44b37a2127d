"""The breathing rate as a ridge followed through the spectrogram.

A minute's highest peak jumps to a harmonic or to a slow wave whenever that is briefly stronger.
Following short spectra, with a price on every change, keeps to the breathing and still averages a
rate that changes within the minute.
"""

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.respiration.breathing import BREATHING_BAND_HZ, EDR_FS, Band
from analysis.respiration.rates.cycles import mean_by_minute
from analysis.respiration.sampling import MINUTE_SAMPLES, in_band, short_spectra
from analysis.respiration.viterbi import best_path

FRAME_SAMPLES = round(24 * EDR_FS)
FRAMES_A_MINUTE = 6
FRAMES_AT_ONCE = 720
#: Zero padding to steps of half a breath a minute.
FFT_SAMPLES = 480
#: Price, in log power, of a change of one breath a minute from one frame to the next.
CHANGE_COST = 0.12
#: Power under this share of a frame's peak counts as none, so one odd frame cannot veto a rate.
FLOOR = 0.05
#: A slow breath is no sine wave. This share of the power at twice a rate counts for that rate.
HARMONIC_SHARE = 0.5


def estimate(
    signal: FloatArray, minute_count: int, filtered_to_hz: Band | None = None
) -> FloatArray:
    if minute_count == 0:
        return np.empty(0)
    filtered = np.nan_to_num(in_band(signal, BREATHING_BAND_HZ, filtered_to_hz))
    hop = MINUTE_SAMPLES // FRAMES_A_MINUTE
    blocks = []
    for first in range(0, len(filtered), FRAMES_AT_ONCE * hop):
        start = max(first - MINUTE_SAMPLES, 0)
        part = filtered[start : first + FRAMES_AT_ONCE * hop + MINUTE_SAMPLES]
        frequencies_hz, spectra = short_spectra(part, FRAME_SAMPLES, hop, FFT_SAMPLES)
        rates = frequencies_hz * MINUTE_S
        power = _with_harmonics(
            np.abs(spectra[(first - start) // hop :][:FRAMES_AT_ONCE]) ** 2, rates
        )
        shares = power / (power.max(axis=1, keepdims=True) + 1e-300)
        blocks.append(np.log(shares + FLOOR, dtype=np.float32))
    path = best_path(np.vstack(blocks), CHANGE_COST * (rates[1] - rates[0]))
    frames = np.flatnonzero(np.isfinite(signal[hop // 2 :: hop]))
    return mean_by_minute(frames // FRAMES_A_MINUTE, rates[path[frames]], minute_count)


def _with_harmonics(power: FloatArray, rates: FloatArray) -> FloatArray:
    """A rate gains at most its own power again, so that one with none cannot win by its double."""
    doubles = np.searchsorted(rates, 2 * rates - 1e-6)
    doubles = doubles[doubles < len(rates)]
    slower = power[:, : len(doubles)]
    slower += np.minimum(HARMONIC_SHARE * power[:, doubles], slower)
    return power
