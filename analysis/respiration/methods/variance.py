"""The ECG's variance from each R peak to the next (Janbakhshi and Shamsollahi 2018, 2.2.1).

Departures: the samples at the two peaks count by the part of them that lies in the interval;
whole samples would add or drop much of an R wave by chance. An interval that no heart could make
is left out. As in the paper, the value is placed at the earlier peak.
"""

import numpy as np

from analysis.arrays import FloatArray
from analysis.beats.intervals import is_plausible
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import BEATS_AT_ONCE, Heartbeats
from analysis.respiration.suspects import replace_suspects


def derive(heartbeats: Heartbeats) -> EdrSeries:
    # Sample n covers the positions from n to n + 1.
    edges = np.clip(heartbeats.alignment.peaks_s * heartbeats.fs + 0.5, 0, len(heartbeats.ecg))
    edges = np.maximum.accumulate(edges)
    variances = np.concatenate(
        [
            _variances(heartbeats.ecg, edges[start : start + BEATS_AT_ONCE + 1])
            for start in range(0, len(edges) - 1, BEATS_AT_ONCE)
        ]
    )
    variances[~is_plausible(np.diff(heartbeats.beats_s))] = np.nan
    return EdrSeries(heartbeats.beats_s[:-1], replace_suspects(variances))


def _variances(ecg: FloatArray, edges: FloatArray) -> FloatArray:
    first = int(edges[0])
    samples = ecg[first : int(edges[-1]) + 1].astype(float)
    missing = ~np.isfinite(samples)
    samples[missing] = 0
    lengths = np.maximum(np.diff(edges), 1)

    def means(values: FloatArray) -> FloatArray:
        sums = np.concatenate(([0], np.cumsum(values)))
        return np.diff(np.interp(edges - first, np.arange(len(sums)), sums)) / lengths

    variances = means(samples**2) - means(samples) ** 2
    return np.where(means(missing.astype(float)) > 0, np.nan, variances)
