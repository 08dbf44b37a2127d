"""R height above the baseline, without outliers, band-passed (Kozia, Herzallah and Lowe, II.A).

Departures:
- The height is measured on the ECG that the baseline stage gives. The paper takes the one that its
  detector has band-passed.
- The spline is sampled at 4 Hz, not 8 Hz, which loses nothing below 0.5 Hz.
- The mean and SD that define an outlier are those of the surrounding 8 minutes, the length of the
  paper's records; over a night they would drop every beat of one sleeping position.
- The paper does not name its filter: this is a Butterworth, run both ways.
"""

import numpy as np

from analysis.arrays import MINUTE_S, BoolArray, FloatArray
from analysis.respiration.breathing import KOZIA_BAND_HZ, EdrSeries
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.methods.r_amplitude import peak_heights
from analysis.respiration.sampling import band_pass, even_times, interpolate, without_gaps

OUTLIER_SDS = 2.0
CONTEXT_S = 8 * MINUTE_S


def derive(heartbeats: Heartbeats) -> EdrSeries:
    peaks = without_gaps(EdrSeries(heartbeats.beats_s, peak_heights(heartbeats)))
    kept = ~_is_outlier(*peaks)
    times_s = even_times(len(heartbeats.ecg) / heartbeats.fs)
    # A run of outliers is bridged by a line, since a spline would swing wide; only gaps stay NaN.
    heights = peaks.values
    if kept.any():
        heights = np.interp(peaks.times_s, peaks.times_s[kept], heights[kept])
    lone = ~kept & np.roll(kept, 1) & np.roll(kept, -1)
    signal = interpolate(EdrSeries(peaks.times_s[~lone], heights[~lone]), times_s)
    return EdrSeries(times_s, band_pass(signal, KOZIA_BAND_HZ))


def _is_outlier(times_s: FloatArray, heights: FloatArray) -> BoolArray:
    start = np.searchsorted(times_s, times_s - CONTEXT_S / 2)
    stop = np.searchsorted(times_s, times_s + CONTEXT_S / 2)

    def local_mean(values: FloatArray) -> FloatArray:
        sums = np.concatenate(([0], np.cumsum(values)))
        return (sums[stop] - sums[start]) / (stop - start)

    mean = local_mean(heights)
    return (heights - mean) ** 2 > OUTLIER_SDS**2 * (local_mean(heights**2) - mean**2)
