"""ECGs whose breathing is known."""

import numpy as np

from analysis.respiration import respiration_from_beats
from analysis.respiration.heartbeats import Heartbeats
from analysis.simulation import ecg_from_beats

BREATHING_HZ = 0.27


def breathing(times_s):
    return np.sin(2 * np.pi * BREATHING_HZ * times_s)


def beats(duration_s, arrhythmia_s=0.0):
    even_s = np.arange(0.7, duration_s - 0.5, 0.7913)
    return even_s + arrhythmia_s * np.cos(2 * np.pi * BREATHING_HZ * even_s)


def breathing_ecg(fs, duration_s=180):
    """Clean ECG, ECG as recorded and beats; breathing moves the size, the rate and the baseline."""
    beats_s = beats(duration_s, arrhythmia_s=0.01)
    clean = ecg_from_beats(beats_s, fs, duration_s, breathing=breathing(beats_s), noise_mv=0.002)
    return clean, clean + 0.05 * breathing(np.arange(len(clean)) / fs), beats_s


def derive(clean, fs, beats_s, method="fused", **options):
    return respiration_from_beats(clean, fs, beats_s, len(clean) / fs, method, **options)


def correlation(respiration, truth=breathing):
    known = np.isfinite(respiration.signal)
    times_s = np.flatnonzero(known) / respiration.fs
    return np.corrcoef(respiration.signal[known], truth(times_s))[0, 1]


def pulses(shape, heights, fs=500.0):
    """Beats 0.8 s apart and off the sampling grid, each ``height * shape(time from the beat)``."""
    beats_s = 1 + 0.8007 * np.arange(len(heights))
    times_s = np.arange(round((beats_s[-1] + 1) * fs)) / fs
    nearest = np.clip(np.rint((times_s - 1) / 0.8007).astype(int), 0, len(heights) - 1)
    return Heartbeats(heights[nearest] * shape(times_s - beats_s[nearest]), fs, beats_s)
