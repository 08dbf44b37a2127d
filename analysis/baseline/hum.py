"""Mains hum: found in the spectrum, and notched only where it is."""

import numpy as np

from analysis.arrays import FloatArray, windows_at

_MAINS_HZ = (50, 60, 100, 120, 150, 180)
_PROBE_S = 4
_PROBE_COUNT = 200
# Power over that of the neighbouring frequencies.
_PROMINENCE = 4
_NOTCH_WIDTH_HZ = 1.5
# An alias below this would take part of the QRS complex with it.
_LOWEST_NOTCH_HZ = 19
# The notch's ringing dies in this time.
_SETTLING_S = 2
_ROW_SAMPLES = 32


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
    margin = int(_SETTLING_S * fs)
    margins = (margin, margin + -(len(ecg) + 2 * margin) % _ROW_SAMPLES)
    rows = np.pad(ecg, margins, "reflect", reflect_type="odd").reshape(-1, _ROW_SAMPLES)
    for hz in hum_hz:
        # A notch cannot lie on the Nyquist frequency itself, where 50 Hz falls at a rate of 100 Hz.
        rows = _notched(rows, min(hz, fs / 2 - 1e-4), fs)
    return rows.ravel()[margin : margin + len(ecg)]


def _notched(rows: FloatArray, hz: float, fs: float) -> FloatArray:
    """What ``filtfilt`` gives on the rows laid end to end, but several times sooner.

    A notch run forward and then backward equals the mean of the two runs. Each run is a matrix
    product within a row, plus what the filter's state carries in from the rows before it.
    """
    from scipy.signal import iirnotch, lfilter

    notch, width = iirnotch(hz, hz / _NOTCH_WIDTH_HZ, fs), rows.shape[1]
    within, to_state = lfilter(*notch, np.eye(width), zi=np.zeros((width, 2)))
    from_state, decay = lfilter(*notch, np.zeros((2, width)), zi=np.eye(2))
    ends = rows @ np.hstack([to_state, to_state[::-1]]).astype(rows.dtype)
    carried = np.vstack([_carried(ends.T[:2], decay), _carried(ends.T[2:, ::-1], decay)[:, ::-1]])
    notched = rows @ ((within + within.T) / 2).astype(rows.dtype)
    notched += (carried.T / 2).astype(rows.dtype) @ np.vstack(
        [from_state, from_state[:, ::-1]]
    ).astype(rows.dtype)
    return notched


def _carried(ends: FloatArray, decay: FloatArray) -> FloatArray:
    """The state at each row's start, from the state that each row alone leaves at its end."""
    states, reach = np.pad(ends[:, :-1].astype(float), ((0, 0), (1, 0))), 1
    while reach < states.shape[1] and np.abs(decay).max() > 1e-9:
        states[:, reach:] += decay.T @ states[:, :-reach]
        decay, reach = decay @ decay, 2 * reach
    return states
