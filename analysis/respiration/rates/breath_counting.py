"""The reciprocal of the mean length of each minute's valid breaths (Sharma's thesis, 4.2.3).

A maximum of the 0.1-0.5 Hz band is a breath if it passes 0.3 of the third quartile of the
minute's maxima. Departures: one window a minute rather than one every 10 s, and a Butterworth
filter, run both ways, for the FIR filter whose order the thesis does not give.
"""

import numpy as np

from analysis.arrays import FloatArray
from analysis.respiration.breathing import Band
from analysis.respiration.rates.cycles import cycles_between, local_maxima, mean_by_minute
from analysis.respiration.sampling import MINUTE_SAMPLES, band_pass

BAND_HZ = (0.1, 0.5)
THRESHOLD = 0.3


def estimate(
    signal: FloatArray, minute_count: int, filtered_to_hz: Band | None = None
) -> FloatArray:
    filtered = band_pass(signal, BAND_HZ, order=4)
    maxima = local_maxima(filtered)
    breaths = [
        peaks[filtered[peaks] > THRESHOLD * np.percentile(filtered[peaks], 75)]
        if len(peaks)
        else peaks
        for peaks in np.split(maxima, np.flatnonzero(np.diff(maxima // MINUTE_SAMPLES)) + 1)
    ]
    minutes, lengths = cycles_between(filtered, np.concatenate(breaths))
    return 1 / mean_by_minute(minutes, lengths, minute_count)
