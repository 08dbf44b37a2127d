"""Homomorphic filtering by the cosine transform (Sharma's thesis, 4.2.2).

Departures: see ``cepstrum``.
"""

from collections.abc import Callable

import numpy as np
from scipy.fft import dct, idct

from analysis.arrays import FloatArray
from analysis.respiration.breathing import EDR_FS, EdrSeries
from analysis.respiration.cepstrum import FilterType, filter_cepstrum, lifter
from analysis.respiration.heartbeats import Heartbeats


def derive(heartbeats: Heartbeats, filter_type: FilterType = "butterworth") -> EdrSeries:
    return filter_cepstrum(heartbeats, _filter_stretch, filter_type)


def _filter_stretch(ecg: FloatArray, response: Callable[[FloatArray], FloatArray]) -> FloatArray:
    frequencies_hz = np.arange(len(ecg)) * EDR_FS / (2 * len(ecg))
    return idct(lifter(dct(ecg), response(frequencies_hz)))
