"""Eight EDRs, mixed minute by minute by how much of each is breathing.

The result is a slowly changing linear mixture in the breathing band. Nothing narrows it to the
breathing rate or levels its size, so a pause stays a pause. A typical breath of the recording
swings from about -1 to 1.
"""

import numpy as np

from analysis.arrays import FloatArray
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.fusion.sign import orient
from analysis.respiration.fusion.sources import gather_sources, typical_size
from analysis.respiration.fusion.weights import MINUTES_AT_ONCE, fit_weights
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
    signal = _mixed(*gather_sources(heartbeats, times_s))
    signal *= SINE_SIZE / typical_size(signal[covered], FAINTEST)
    signal[~covered] = np.nan
    return EdrSeries(times_s, signal)


def _mixed(sources: FloatArray, upward: FloatArray) -> FloatArray:
    weights = orient(fit_weights(sources), upward)
    signal, block = np.zeros(sources.shape[1]), MINUTES_AT_ONCE * MINUTE_SAMPLES
    for first in range(0, len(signal), block):
        part = slice(first, min(first + block, len(signal)))
        minutes = np.arange(part.start, part.stop) / MINUTE_SAMPLES - 0.5
        for source, by_minute in zip(sources, weights.T, strict=True):
            signal[part] += source[part] * np.interp(minutes, np.arange(len(weights)), by_minute)
    return signal
