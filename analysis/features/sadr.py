"""The features of Sadr and de Chazal's comparison of PCA methods for overnight EDR, section 7."""

import numpy as np

from analysis.arrays import FloatArray
from analysis.features.beat_series import beat_spectrum, each_minute, edr_series
from analysis.features.night import NightSignals

FEATURE_COUNT = 34


def extract(night: NightSignals, edr: str) -> FloatArray:
    """The mean, the standard deviation and 32 spectral powers of each minute's EDR."""
    features = np.full((night.minute_count, FEATURE_COUNT), np.nan)
    for minute, _, values in each_minute(edr_series(night, edr), night.minute_count):
        features[minute] = [values.mean(), values.std(ddof=1), *beat_spectrum(values)]
    return features


def extract_logarithms(night: NightSignals, edr: str) -> FloatArray:
    features = extract(night, edr)
    features[:, 2:] = np.log(features[:, 2:] + 1e-12)
    return features
