"""The features of Sharma's thesis, section 5.2.2."""

import numpy as np

from analysis.arrays import FloatArray
from analysis.beats.correction import correct_beats
from analysis.features.abnormal_peaks import has_abnormal_peak
from analysis.features.beat_series import each_minute, rr_series
from analysis.features.night import NightSignals
from analysis.method_table import MethodError
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.hermite_basis import expand_complexes

COEFFICIENT_COUNT = 15
#: The thesis's 2.5 samples at 100 Hz.
WIDTH_S = 0.025


def extract(night: NightSignals) -> FloatArray:
    """For each minute, logarithms: of the mean coefficients and error, and of RR mean and SD."""
    if night.ecg is None:
        raise MethodError(
            "The hermite method needs the ECG, and this recording is a list of beats."
        )
    features = np.full((night.minute_count, COEFFICIENT_COUNT + 3), np.nan)
    if len(night.beats_s) < 3:
        return features
    beats_s = night.beats_s if night.has_first_features else correct_beats(night.beats_s)
    heartbeats = Heartbeats(night.ecg, night.fs, beats_s)
    expansion = expand_complexes(heartbeats, COEFFICIENT_COUNT, np.array([WIDTH_S]))
    shapes = np.column_stack([expansion.coefficients, expansion.error_energy])
    whole = np.isfinite(shapes).all(axis=1)
    for minute, _, rows in each_minute((beats_s[whole], shapes[whole]), night.minute_count):
        features[minute, :-2] = rows.mean(axis=0)
    for minute, _, rr_s in each_minute(rr_series(night), night.minute_count):
        features[minute, -2:] = rr_s.mean(), rr_s.std(ddof=1)
    features[has_abnormal_peak(night)] = np.nan
    return np.log(np.abs(features) + 1e-9)
