"""The rule of Sharma's thesis, section 4.3.3, for minutes with an artefact."""

import numpy as np

from analysis.arrays import MINUTE_S, BoolArray, minute_quantiles
from analysis.features.night import NightSignals


def has_abnormal_peak(night: NightSignals) -> BoolArray:
    """Whether one second's largest amplitude is over twice that of the minute's median second."""
    if night.ecg is None or len(night.ecg) < night.fs:
        return np.zeros(night.minute_count, dtype=bool)
    seconds = np.arange(min(int(len(night.ecg) / night.fs), night.minute_count * MINUTE_S))
    starts = (seconds * night.fs).astype(int)
    norms = np.fmax(np.fmax.reduceat(night.ecg, starts), -np.fmin.reduceat(night.ecg, starts))
    median, largest = (
        minute_quantiles(seconds.astype(float), np.nan_to_num(norms), night.minute_count, quantile)
        for quantile in (0.5, 1)
    )
    return largest > 2 * median
