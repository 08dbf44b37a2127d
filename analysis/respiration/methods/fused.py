"""Eight EDRs, mixed minute by minute by how much of each is breathing.

The result is a slowly changing linear mixture in the breathing band. Nothing narrows it to the
breathing rate or levels its size, so a pause stays a pause. A typical breath of the recording
swings from about -1 to 1.
"""

import numpy as np

from analysis.respiration.breathing import EdrSeries
from analysis.respiration.fusion.sign import orient
from analysis.respiration.fusion.sources import gather_sources, typical_size
from analysis.respiration.fusion.weights import fit_weights
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.sampling import MINUTE_SAMPLES, even_times, is_covered

#: The median size of a sine wave that swings from -1 to 1.
SINE_SIZE = 0.5**0.5
#: A mixture smaller than this, where a source that moves is about 1, is left small.
FAINTEST = 0.1


def derive(heartbeats: Heartbeats) -> EdrSeries:
    times_s = even_times(len(heartbeats.ecg) / heartbeats.fs)
    covered = is_covered(heartbeats.beats_s[heartbeats.alignment.sizes > 0], times_s)
    if not covered.any():
        return EdrSeries(times_s, np.full(len(times_s), np.nan))
    sources, upward = gather_sources(heartbeats, times_s)
    weights = orient(fit_weights(sources), upward)
    minutes = np.arange(len(times_s)) / MINUTE_SAMPLES - 0.5
    signal = np.zeros(len(times_s))
    for source, by_minute in zip(sources, weights.T, strict=True):
        signal += source * np.interp(minutes, np.arange(len(weights)), by_minute)
    signal *= SINE_SIZE / typical_size(signal[covered], FAINTEST)
    return EdrSeries(times_s, np.where(covered, signal, np.nan))
