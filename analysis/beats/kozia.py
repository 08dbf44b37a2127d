"""Kozia's QRS detector, on the empirical mode decomposition."""

from collections import deque
from itertools import islice

import numpy as np
from scipy.signal import firwin, kaiserord

from analysis.arrays import FloatArray, IntArray
from analysis.baseline.emd import envelope, intrinsic_modes, local_maxima
from analysis.filters import fir_filter, in_blocks

_BAND_HZ = (8.0, 20.0)
_TRANSITION_HZ = 10.0
_ATTENUATION_DB = 40.0
_MODE_COUNT = 3
_MOST_SIFTS = 6
_SEGMENT_S = 3.0
_SEGMENTS_AVERAGED = 8
_REFRACTORY_S = 0.2


def detect(ecg: FloatArray, fs: float) -> FloatArray:
    """Band-pass from 8 to 20 Hz, keep the first three intrinsic modes, and take the peaks of their
    magnitude that pass the mean RMS of its envelope over the last eight 3-second segments.

    Kozia, Herzallah and Lowe, "ECG-derived respiration using a real-time QRS detector based on
    empirical mode decomposition", section II.C.
    Departures: the paper gives no filter length, and ours has 40 dB over 10 Hz; the signal is
    decomposed by the minute, at 250 to 500 Hz if it is faster, with at most six sifts a mode;
    the slope check only passes a peak on to the refractory check, so every peak takes that check.
    """
    step = max(1, int(fs // 250))
    rate_hz = fs / step
    length, beta = kaiserord(_ATTENUATION_DB, _TRANSITION_HZ / (fs / 2))
    taps = firwin(length | 1, _BAND_HZ, window=("kaiser", beta), pass_zero=False, fs=fs)
    band = fir_filter(ecg, taps - taps.mean(), step)
    magnitude = np.abs(in_blocks(band, _first_modes, 60 * rate_hz, 2 * rate_hz))
    outline = in_blocks(magnitude, _outline, 60 * rate_hz, 2 * rate_hz)
    peaks = local_maxima(magnitude)
    if len(peaks):
        peaks = peaks[magnitude[peaks] > 0.01 * np.percentile(magnitude[peaks], 95)]
    return np.array(_decide(magnitude, outline, peaks, rate_hz)) / rate_hz


def _first_modes(band: FloatArray) -> FloatArray:
    return sum(islice(intrinsic_modes(band, _MOST_SIFTS), _MODE_COUNT), np.zeros(len(band)))


def _outline(magnitude: FloatArray) -> FloatArray:
    maxima = local_maxima(magnitude)
    return envelope(magnitude, maxima) if len(maxima) else magnitude


def _decide(
    magnitude: FloatArray, outline: FloatArray, peaks: IntArray, rate_hz: float
) -> list[int]:
    length, refractory = int(_SEGMENT_S * rate_hz), _REFRACTORY_S * rate_hz
    recent_rms: deque[float] = deque(maxlen=_SEGMENTS_AVERAGED)
    beats: list[int] = []
    start = 0
    while start < len(magnitude):
        stop = start + length
        recent_rms.append(float(np.sqrt(np.mean(outline[start:stop] ** 2))))
        inside = peaks[slice(*np.searchsorted(peaks, (start + 1, stop + 1)))]
        for peak in inside[magnitude[inside] > sum(recent_rms) / len(recent_rms)].tolist():
            if not beats or peak - beats[-1] >= refractory:
                beats.append(peak)
            elif magnitude[peak] > magnitude[beats[-1]]:
                beats[-1] = peak
        # The next segment begins at the last R peak of this one.
        has_beat = beats and beats[-1] > start and stop < len(magnitude)
        start = beats[-1] if has_beat else stop
    return beats
