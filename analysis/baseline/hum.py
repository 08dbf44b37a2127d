"""Mains hum: found in the spectrum, and notched only where it is."""

import numpy as np

from analysis.arrays import FloatArray, windows_at
from analysis.filters import zero_phase

_MAINS_HZ = (50, 60, 100, 120, 150, 180)
_PROBE_S = 4
_PROBE_COUNT = 200
# Power over that of the neighbouring frequencies.
_PROMINENCE = 4
_NOTCH_WIDTH_HZ = 1.5
# An alias below this would take part of the QRS complex with it.
_LOWEST_NOTCH_HZ = 19


def find_hum_hz(ecg: FloatArray, fs: float) -> list[float]:
    """The mains frequencies, harmonics and aliases that stand out in this ECG."""
    length = int(_PROBE_S * fs)
    if len(ecg) < length:
        return []
    starts = np.linspace(0, len(ecg) - length, min(_PROBE_COUNT, 2 * len(ecg) // length))
    probes = windows_at(ecg, starts.astype(int), length).astype(float)
    power = (np.abs(np.fft.rfft(probes * np.hanning(length))) ** 2).mean(axis=0)
    frequencies_hz = np.fft.rfftfreq(length, 1 / fs)
    found = set()
    for mains_hz in _MAINS_HZ:
        alias_hz = abs(mains_hz - fs * round(mains_hz / fs))
        distance_hz = np.abs(frequencies_hz - alias_hz)
        peak = np.argmax(power * (distance_hz <= 0.5))
        around = np.median(power[(distance_hz > 1) & (distance_hz < 4)])
        if alias_hz >= _LOWEST_NOTCH_HZ and power[peak] > _PROMINENCE * around:
            found.add(float(frequencies_hz[peak]))
    return sorted(found)


def remove_hum(ecg: FloatArray, fs: float, hum_hz: list[float]) -> FloatArray:
    if not hum_hz:
        return ecg
    from scipy.signal import iirnotch

    # A notch cannot lie on the Nyquist frequency itself, where 50 Hz falls at a rate of 100 Hz.
    centres_hz = [min(hz, fs / 2 - 0.01) for hz in hum_hz]
    sections = [np.concatenate(iirnotch(hz, hz / _NOTCH_WIDTH_HZ, fs)) for hz in centres_hz]
    return zero_phase(np.array(sections), ecg, fs)
