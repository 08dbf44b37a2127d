"""For each minute, the mixture of sources that is most purely breathing.

The sources vote, each by how peaked its spectrum is, on where in time and frequency the breathing
lies. The weights then give the greatest share of the mixture's power to that region: a generalised
eigenproblem, as in spatio-spectral decomposition. Unlike a weighted mean, this can subtract the
noise that two sources share.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from analysis.arrays import FloatArray
from analysis.respiration.breathing import EDR_FS
from analysis.respiration.sampling import MINUTE_SAMPLES, short_spectra

FRAME_SAMPLES = round(32 * EDR_FS)
FRAMES_A_MINUTE = 6
#: The weights are fitted to about five minutes: too long to fit noise, or to hide an apnea.
CONTEXT_SD_MINUTES = 1.5
#: Share of all the sources' power that is added to each, as noise that it must rise above.
RIDGE = 0.05
MINUTES_AT_ONCE = 120


class Mixture(NamedTuple):
    #: ``[minute, source]``, of either sign.
    weights: FloatArray
    #: ``[minute, source, source]``: the covariance that they were fitted to.
    covariances: FloatArray


def fit_weights(sources: FloatArray) -> Mixture:
    block = MINUTES_AT_ONCE * MINUTE_SAMPLES
    parts = [_covariances(sources[:, at : at + block]) for at in range(0, sources.shape[1], block)]
    breathing, everything = gaussian_filter1d(
        np.concatenate(parts, axis=1), CONTEXT_SD_MINUTES, axis=1, mode="constant"
    )
    ridge = RIDGE * np.trace(everything, axis1=1, axis2=2) + 1e-9
    whiten = np.linalg.inv(
        np.linalg.cholesky(everything + ridge[:, None, None] * np.eye(len(sources)))
    )
    best = np.linalg.eigh(whiten @ breathing @ whiten.mT).eigenvectors[:, :, -1]
    weights = np.einsum("mij,mi->mj", whiten, best)
    # Scaled so that the mixture is as large as the movement that it stands for in the sources.
    # Shallow breathing then stays small, which weights of unit variance would undo.
    pattern = np.einsum("mij,mj->mi", everything, weights)
    gain = np.linalg.norm(pattern, axis=1) / (np.sum(pattern * weights, axis=1) + 1e-12)
    return Mixture(weights * gain[:, None], everything)


def _covariances(sources: FloatArray) -> FloatArray:
    """Of the breathing's region and of the whole band: ``[2, minute, source, source]``."""
    sources = np.pad(sources, [(0, 0), (0, -sources.shape[1] % MINUTE_SAMPLES)])
    hop = MINUTE_SAMPLES // FRAMES_A_MINUTE
    frequencies_hz, spectra = short_spectra(sources, FRAME_SAMPLES, hop, FRAME_SAMPLES)
    power = spectra.real**2 + spectra.imag**2
    # Every frame has the same say, so that a movement does not choose the weights.
    spectra /= np.sqrt(power.sum(axis=(0, 2)) + 1e-9)[:, None]
    covariances = []
    for region in (_locate_breathing(power, frequencies_hz), 1):
        rows = (
            (spectra * region)
            .view(power.dtype)
            .reshape(len(sources), -1, FRAMES_A_MINUTE * 2 * len(frequencies_hz))
        )
        covariances.append(rows.transpose(1, 0, 2) @ rows.transpose(1, 2, 0))
    return np.stack(covariances, dtype=float)


def _locate_breathing(power: FloatArray, frequencies_hz: FloatArray) -> FloatArray:
    """``[frame, frequency]``, 1 at each frame's likeliest frequency."""
    # What is not breathing falls off about as 1/f, and would otherwise win at the low end.
    shares = gaussian_filter(
        power * frequencies_hz.astype(power.dtype), (0, 0.8, 0.7), mode="nearest"
    )
    # A source that stands still, as a paced heart's rate does, must not vote by its rounding.
    shares /= shares.sum(axis=2, keepdims=True) + 1e-6
    peakedness = np.sum(shares**2, axis=2, keepdims=True)
    votes = np.sum(shares * peakedness**2, axis=0)
    return votes / (votes.max(axis=1, keepdims=True) + 1e-30)
