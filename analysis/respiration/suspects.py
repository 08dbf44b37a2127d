"""Janbakhshi and Shamsollahi's correction of suspect EDR values (2018, 2.2.1)."""

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import FloatArray

WIDTH = 5
FACTOR = 2.0


def replace_suspects(values: FloatArray) -> FloatArray:
    """Replace a value by the median of five where it is over twice, or under half, that median."""
    known = np.flatnonzero(np.isfinite(values))
    corrected = values.copy()
    if len(known):
        expected = median_filter(values[known], WIDTH, mode="mirror")
        suspect = (values[known] > FACTOR * expected) | (FACTOR * values[known] < expected)
        corrected[known[suspect]] = expected[suspect]
    return corrected
