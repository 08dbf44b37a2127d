"""When each apnea ends. Learning that too shows the network what to look at."""

import numpy as np
from scipy.ndimage import binary_dilation, gaussian_filter1d

from analysis.arrays import MINUTE_S, FloatArray
from analysis.beats.intervals import sinus_intervals
from analysis.features.night import NightSignals
from analysis.oximetry import find_desaturations

#: An end is known no more sharply than this.
_BLUR_S = 5
#: The blood takes this long from the lungs to a finger, and the oximeter to average it.
_DELAYS_S = np.arange(0, 46)
_FEWEST_FALLS = 20


def event_end_targets(
    night: NightSignals, apnea: FloatArray, scored_ends_s: FloatArray
) -> FloatArray:
    """For each second: 1 at an event's end, falling to 0 around it, and NaN where nobody knows.

    ``apnea`` labels the minutes. Without scored events, the falls of SpO2 in apnea minutes tell.
    """
    seconds = night.minute_count * MINUTE_S
    ends_s = scored_ends_s if len(scored_ends_s) else _ends_by_desaturation(night, apnea)
    marks = np.zeros(seconds)
    marks[ends_s[(ends_s >= 0) & (ends_s < seconds)].astype(int)] = 1
    targets = np.minimum(gaussian_filter1d(marks, _BLUR_S) * _BLUR_S * np.sqrt(2 * np.pi), 1)
    is_known = np.isfinite(apnea)
    if not len(scored_ends_s):
        # An apnea minute without a fall holds an end all the same.
        is_known &= ~binary_dilation(apnea == 1) | marks.reshape(-1, MINUTE_S).any(axis=1)
    return np.where((is_known & night.usable).repeat(MINUTE_S), targets, np.nan)


def _ends_by_desaturation(night: NightSignals, apnea: FloatArray) -> FloatArray:
    """Each fall's lowest point, moved back by the delay at which this heart surges most."""
    if night.spo2 is None:
        return np.zeros(0)
    spans = [(int(fall.start_s), int(fall.end_s)) for fall in find_desaturations(night.spo2)]
    lowest_s = np.array([first + night.spo2[first:end].argmin() for first, end in spans], dtype=int)
    lowest_s = lowest_s[binary_dilation(apnea == 1)[lowest_s // MINUTE_S]]
    times_s, rr_s = sinus_intervals(night.beats_s)
    if len(lowest_s) < _FEWEST_FALLS or not len(rr_s):
        return np.zeros(0)
    candidates_s = lowest_s - _DELAYS_S[:, None]
    before_s, after_s = (np.interp(candidates_s + lag, times_s, rr_s) for lag in (-4, 4))
    return candidates_s[(before_s - after_s).mean(axis=1).argmax()].astype(float)
