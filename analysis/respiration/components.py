"""The first principal component of QRS complexes, which the three PCA methods share."""

import math

import numpy as np

from analysis.arrays import BoolArray, FloatArray
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import Heartbeats


def component_series(
    heartbeats: Heartbeats,
    half_window_s: float,
    stretch_s: float = math.inf,
    *,
    about_mean: bool = True,
) -> EdrSeries:
    """``first_component`` of each stretch. A short last stretch joins the one before it."""
    complexes = heartbeats.complexes(-half_window_s, half_window_s)
    beats_s = heartbeats.beats_s
    stretches = np.minimum(beats_s // stretch_s, max(round(beats_s[-1] / stretch_s) - 1, 0))
    parts = np.split(np.arange(len(beats_s)), np.flatnonzero(np.diff(stretches)) + 1)
    is_typical = heartbeats.alignment.is_typical
    scores = [first_component(complexes[part], is_typical[part], about_mean) for part in parts]
    return heartbeats.typical_series(np.concatenate(scores))


def first_component(
    complexes: FloatArray, is_typical: BoolArray, about_mean: bool = True
) -> FloatArray:
    """Each beat's score along the direction in which the typical complexes vary most.

    Each complex is first centred on its own mean. A component has no sign of its own: here it
    rises as the complex grows, so that separately analysed stretches join up. Without
    ``about_mean`` the mean beat is left in, and the scores have a root mean square of 1.
    """
    centred = complexes - complexes.mean(axis=1, keepdims=True, dtype=float)
    typical = centred[is_typical & np.isfinite(centred[:, 0])]
    if len(typical) == 0:
        return np.full(len(complexes), np.nan)
    mean = typical.mean(axis=0)
    origin = mean * about_mean
    direction = np.linalg.eigh((typical - origin).T @ (typical - origin)).eigenvectors[:, -1]
    unit = 1 if about_mean else np.sqrt(np.mean((typical @ direction) ** 2))
    return (centred - origin) @ direction / (-unit if direction @ mean < 0 else unit)
