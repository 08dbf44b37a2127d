"""Several EDRs, weighted by how much of each is breathing."""

import numpy as np

from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.methods import phase_space, qrs_area, r_amplitude
from analysis.respiration.model import BREATHING_BAND_HZ, Series
from analysis.respiration.sampling import band_pass, even_times, interpolate


def derive(heartbeats: Heartbeats) -> Series:
    times_s = even_times(len(heartbeats.ecg) / heartbeats.fs)
    sources = []
    for method in (r_amplitude, phase_space, qrs_area):
        signal = band_pass(interpolate(method.derive(heartbeats), times_s), BREATHING_BAND_HZ)
        known = signal[np.isfinite(signal)]
        sources.append(signal / (np.median(np.abs(known)) + 1e-12 if len(known) else 1))
    return Series(times_s, np.mean(sources, axis=0))
