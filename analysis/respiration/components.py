"""The first principal component of QRS complexes, which the three PCA methods share."""

import numpy as np

from analysis.arrays import FloatArray


def first_component(complexes: FloatArray) -> FloatArray:
    """Each beat's score along the direction in which the complexes vary most; NaN rows stay NaN.

    A component has no sign of its own. Here it rises as the complex grows, so that separately
    analysed stretches join up.
    """
    scores = np.full(len(complexes), np.nan)
    whole = np.isfinite(complexes).all(axis=1)
    if whole.any():
        mean = complexes[whole].mean(axis=0, dtype=float)
        deviations = complexes[whole] - mean
        direction = np.linalg.eigh(deviations.T @ deviations).eigenvectors[:, -1]
        scores[whole] = deviations @ direction * (-1 if direction @ mean < 0 else 1)
    return scores


def first_component_by_stretch(
    complexes: FloatArray, beats_s: FloatArray, stretch_s: float
) -> FloatArray:
    """``first_component`` of each stretch. A short last stretch joins the one before it."""
    cuts = np.searchsorted(beats_s, np.arange(stretch_s, beats_s[-1] - stretch_s / 2, stretch_s))
    return np.concatenate([first_component(part) for part in np.split(complexes, cuts)])
