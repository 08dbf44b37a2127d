"""Mains hum: found in the spectrum, and notched only where it is."""

from functools import lru_cache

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
    within, to_states, from_states, decay = _notch_matrices(hz, fs, rows.dtype)
    ends = to_states @ rows.T
    # The backward run's states come from the rows after.
    forward, backward = _carried(np.stack([ends[:2], ends[2:, ::-1]]), decay)
    notched = rows @ within
    notched += np.vstack([forward, backward[:, ::-1]], dtype=rows.dtype).T @ from_states
    return notched


@lru_cache(maxsize=len(_MAINS_HZ))
def _notch_matrices(hz: float, fs: float, dtype: np.dtype) -> tuple[FloatArray, ...]:
    """For both runs together: from a row to its output, from a row to the states that it leaves,
    and from states to a row's output. Last, what one row's length makes of a state."""
    from scipy.signal import iirnotch, lfilter

    notch, width = iirnotch(hz, hz / _NOTCH_WIDTH_HZ, fs), _ROW_SAMPLES
    within, to_state = lfilter(*notch, np.eye(width), zi=np.zeros((width, 2)))
    from_state, decay = lfilter(*notch, np.zeros((2, width)), zi=np.eye(2))
    of_both_runs = (
        (within + within.T) / 2,
        np.vstack([to_state.T, to_state[::-1].T]),
        np.vstack([from_state, from_state[:, ::-1]]) / 2,
    )
    return *(matrix.astype(dtype) for matrix in of_both_runs), decay.T


def _carried(ends: FloatArray, decay: FloatArray) -> FloatArray:
    """The state at each row's start, from the state that each row alone leaves at its end.

    Both are ``[run, state, row]``. A state that decays by a 2 by 2 matrix is a filter of the
    second order, whose coefficients are that matrix's trace and determinant.
    """
    from scipy.signal import lfilter

    trace = np.trace(decay)
    drive = np.zeros(ends.shape)
    drive[..., 1:] = ends[..., :-1]
    drive[..., 2:] += (decay - trace * np.eye(2)) @ drive[..., 1:-1]
    return lfilter([1], [1, -trace, np.linalg.det(decay)], drive)
