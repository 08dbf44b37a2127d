"""Kozia's QRS detector, on the empirical mode decomposition."""

from collections import deque
from collections.abc import Callable
from itertools import islice

import numpy as np
from scipy.signal import firwin, kaiserord

from analysis.arrays import FloatArray
from analysis.baseline.emd import envelope, intrinsic_modes, local_maxima
from analysis.filters import fir_filter, in_blocks

_STOP_BANDS_HZ = (8.0, 20.0)
_TRANSITION_HZ = 4.0
_ATTENUATION_DB = 40.0
_MODE_COUNT = 3
_MOST_SIFTS = 6
_SEGMENT_S = 3.0
_SEGMENTS_AVERAGED = 8
_REFRACTORY_S = 0.2


def detect(ecg: FloatArray, fs: float) -> FloatArray:
    """Band-pass between stop bands at 8 and 20 Hz, and keep the first three intrinsic modes. A beat
    is a peak of their magnitude that passes the mean RMS of its envelope over the last eight
    3-second segments, and after which their sum falls.

    Kozia, Herzallah and Lowe, "ECG-derived respiration using a real-time QRS detector based on
    empirical mode decomposition", sections II.C and III.C.
    Departures: the paper gives no filter length, and ours falls by 40 dB within 4 Hz; the signal is
    decomposed by the minute, at 250 to 500 Hz if it is faster, with at most six sifts a mode.
    """
    step, taps = _step(fs), _band_pass_taps(fs)
    rate_hz = fs / step
    modes = in_blocks(fir_filter(ecg, taps, step), _first_modes, 60 * rate_hz, 2 * rate_hz)
    return _decide(lambda start, stop: modes[start:stop], len(modes), rate_hz)


def detect_online(ecg: FloatArray, fs: float) -> FloatArray:
    """The paper's on-line mode (III.C): each segment is filtered and decomposed on its own.

    Departure: a segment also waits for the 0.3 s after it, half the filter's length.
    """
    step, taps = _step(fs), _band_pass_taps(fs)
    margin = len(taps) // 2 // step + 1

    def modes_of(start: int, stop: int) -> FloatArray:
        first = max(start - margin, 0)
        band = fir_filter(ecg[first * step : (stop + margin) * step], taps, step)
        return _first_modes(band[start - first : stop - first])

    return _decide(modes_of, -(-len(ecg) // step), fs / step)


def _step(fs: float) -> int:
    return max(1, int(fs // 250))


def _band_pass_taps(fs: float) -> FloatArray:
    length, beta = kaiserord(_ATTENUATION_DB, _TRANSITION_HZ / (fs / 2))
    low_hz, high_hz = _STOP_BANDS_HZ
    half_gain_hz = (low_hz + _TRANSITION_HZ / 2, high_hz - _TRANSITION_HZ / 2)
    taps = firwin(length | 1, half_gain_hz, window=("kaiser", beta), pass_zero=False, fs=fs)
    return taps - taps.mean()


def _first_modes(band: FloatArray) -> FloatArray:
    return sum(islice(intrinsic_modes(band, _MOST_SIFTS), _MODE_COUNT), np.zeros(len(band)))


def _decide(modes_of: Callable[[int, int], FloatArray], count: int, rate_hz: float) -> FloatArray:
    length, refractory = int(_SEGMENT_S * rate_hz), _REFRACTORY_S * rate_hz
    recent_rms: deque[float] = deque(maxlen=_SEGMENTS_AVERAGED)
    beats: list[int] = []
    start, last_height = 0, 0.0
    while start < count:
        modes = modes_of(start, start + length)
        magnitude = np.abs(modes)
        peaks = local_maxima(magnitude)
        outline = envelope(magnitude, peaks) if len(peaks) else magnitude
        recent_rms.append(float(np.sqrt(np.mean(outline**2))))
        is_high = magnitude[peaks] > sum(recent_rms) / len(recent_rms)
        # The signal rises after a Q wave, however deep, and falls after an R wave.
        for peak in peaks[is_high & (modes[peaks + 1] < modes[peaks])].tolist():
            if beats and start + peak - beats[-1] < refractory:
                if magnitude[peak] <= last_height:
                    continue
                beats.pop()
            beats.append(start + peak)
            last_height = magnitude[peak]
        # The next segment begins at the last R peak of this one.
        has_beat = beats and beats[-1] > start and start + length < count
        start = beats[-1] if has_beat else start + length
    return np.array(beats) / rate_hz
