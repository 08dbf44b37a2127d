"""Homomorphic filtering by the Fourier transform (Sharma's thesis, 4.2.2).

Departures: see ``cepstrum``.
"""

from collections.abc import Callable

from scipy.fft import irfft, rfft, rfftfreq

from analysis.arrays import FloatArray
from analysis.respiration.breathing import EDR_FS, EdrSeries
from analysis.respiration.cepstrum import FilterType, filter_cepstrum, lifter
from analysis.respiration.heartbeats import Heartbeats


def derive(heartbeats: Heartbeats, filter_type: FilterType = "butterworth") -> EdrSeries:
    return filter_cepstrum(heartbeats, _filter_stretch, filter_type)


def _filter_stretch(ecg: FloatArray, response: Callable[[FloatArray], FloatArray]) -> FloatArray:
    return irfft(lifter(rfft(ecg), response(rfftfreq(len(ecg), 1 / EDR_FS))), len(ecg))
