"""Baseline wander by the Hilbert vibration decomposition."""

import numpy as np
from scipy.fft import next_fast_len
from scipy.signal import butter, hilbert

from analysis.arrays import FloatArray
from analysis.filters import zero_phase

CUTOFF_HZ = 0.5
_EDGE_S = 10


def hvd_wander(ecg: FloatArray, fs: float) -> FloatArray:
    """The largest component of the ECG, once an offset has made the baseline the largest.

    Sharma's thesis, sections 3.2, 3.3 and 3.5.
    Departures: the thesis gives no low-pass, so ours is a fourth-order Butterworth at 0.5 Hz, the
    rate of the slowest heart; its offset need only exceed the peaks, and ours is ten times their
    span; a night is decomposed ten minutes at a time.
    """
    offset = 10 * float(np.ptp(ecg)) - float(np.mean(ecg))
    edge = int(_EDGE_S * fs)
    after = next_fast_len(len(ecg) + 2 * edge) - len(ecg) - edge
    lifted = np.pad(ecg.astype(float) + offset, (edge, after), mode="symmetric")
    return largest_component(lifted, fs)[edge : edge + len(ecg)] - offset


def largest_component(signal: FloatArray, fs: float) -> FloatArray:
    """One iteration: its frequency by smoothing, then its envelope by synchronous detection."""
    sections = butter(4, CUTOFF_HZ, fs=fs, output="sos")

    def low_pass(series: FloatArray) -> FloatArray:
        return zero_phase(sections, series, 0)

    analytic = hilbert(signal)
    turn = np.angle(analytic[1:] * analytic[:-1].conj())
    phase = np.concatenate(([0.0], np.cumsum(low_pass(turn))))
    demodulated = analytic * np.exp(-1j * phase)
    in_phase, quadrature = low_pass(demodulated.real), low_pass(demodulated.imag)
    return np.hypot(in_phase, quadrature) * np.cos(phase + np.arctan2(quadrature, in_phase))
