"""The breathing rate as a ridge followed through the spectrogram.

A minute's highest peak jumps to a harmonic or to a slow wave whenever that is briefly stronger.
Following short spectra, with a price on every change, keeps to the breathing and still averages a
rate that changes within the minute.
"""

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.respiration.breathing import BREATHING_BAND_HZ, EDR_FS
from analysis.respiration.rates.cycles import mean_by_minute
from analysis.respiration.sampling import MINUTE_SAMPLES, band_pass, short_spectra
from analysis.respiration.viterbi import best_path

FRAME_SAMPLES = round(24 * EDR_FS)
FRAMES_A_MINUTE = 6
#: Zero padding to steps of half a breath a minute.
FFT_SAMPLES = 480
#: Price, in log power, of a change of one breath a minute from one frame to the next.
CHANGE_COST = 0.12
#: Power under this share of a frame's peak counts as none, so one odd frame cannot veto a rate.
FLOOR = 0.05


def estimate(signal: FloatArray, minute_count: int) -> FloatArray:
    if minute_count == 0:
        return np.empty(0)
    filtered = np.nan_to_num(band_pass(signal, BREATHING_BAND_HZ))
    hop = MINUTE_SAMPLES // FRAMES_A_MINUTE
    frequencies_hz, spectra = short_spectra(filtered, FRAME_SAMPLES, hop, FFT_SAMPLES)
    rates = frequencies_hz * MINUTE_S
    power = np.abs(spectra) ** 2
    scores = np.log(power / (power.max(axis=1, keepdims=True) + 1e-300) + FLOOR)
    path = best_path(scores, CHANGE_COST * (rates[1] - rates[0]))
    frames = np.flatnonzero(np.isfinite(signal[hop // 2 :: hop]))
    return mean_by_minute(frames // FRAMES_A_MINUTE, rates[path[frames]], minute_count)
