"""QRS complexes as sums of Hermite functions (Sharma's thesis, 4.3.1, 4.3.2 and 5.2.2).

Departures: complexes are centred to a fraction of a sample, turned upright and resampled to
250 Hz, so that the coefficients depend neither on the rate nor on the lead's sign. The thesis's
widths, 0.1 to 15 samples at 250 Hz, are taken in seconds. Its formulas are missing from the text
at hand, so the standard orthonormal functions are used.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite import hermvander

from analysis.arrays import MINUTE_S, FloatArray
from analysis.respiration.heartbeats import STEP_S, Heartbeats, offset_grid

HALF_WINDOW_S = 0.1
PADDING_S = 0.1
WIDTHS_S = np.arange(1, 151) * 0.1 * STEP_S
#: Coefficients that the EDR methods use; the thesis gained nothing from more.
EDR_COEFFICIENTS = 12


class Expansion(NamedTuple):
    """One row a beat, NaN for a beat that touches a gap."""

    coefficients: FloatArray
    #: Summed square of what the expansion leaves out, mV².
    error_energy: FloatArray
    width_s: FloatArray


def hermite_functions(times_s: FloatArray, width_s: float, count: int) -> FloatArray:
    """One column a function; orthonormal as vectors when sampled every STEP_S."""
    x = times_s / width_s
    norms = np.array([2.0**n * math.factorial(n) for n in range(count)])
    norms *= math.sqrt(math.pi) * width_s / STEP_S
    return hermvander(x, count - 1) * np.exp(-(x**2) / 2)[:, None] / np.sqrt(norms)


def expand_complexes(
    heartbeats: Heartbeats, count: int, widths_s: FloatArray = WIDTHS_S
) -> Expansion:
    """Expand each complex, with the one of ``widths_s`` that fits its minute best."""
    complexes = heartbeats.complexes(-HALF_WINDOW_S, HALF_WINDOW_S)
    padded_s = offset_grid(-HALF_WINDOW_S - PADDING_S, HALF_WINDOW_S + PADDING_S)
    window = np.abs(padded_s) < HALF_WINDOW_S + STEP_S / 2
    bases = np.stack([hermite_functions(padded_s, width_s, count) for width_s in widths_s])
    analyses = bases[:, window]
    # A complex x leaves the error x @ form @ x, so a minute's scatter matrix scores every width.
    residuals = np.eye(len(padded_s))[window] - analyses @ bases.transpose(0, 2, 1)
    error_forms = (residuals @ residuals.transpose(0, 2, 1)).reshape(len(widths_s), -1)

    coefficients = np.full((len(complexes), count), np.nan)
    error_energy, width_s = np.full((2, len(complexes)), np.nan)
    whole = np.flatnonzero(np.isfinite(complexes).all(axis=1))
    minutes = heartbeats.beats_s[whole] // MINUTE_S
    for beats in np.split(whole, np.flatnonzero(np.diff(minutes)) + 1):
        rows = complexes[beats].astype(float)
        best = np.argmin(error_forms @ (rows.T @ rows).ravel())
        coefficients[beats] = rows @ analyses[best]
        error_energy[beats] = np.sum((rows @ residuals[best]) ** 2, axis=1)
        width_s[beats] = widths_s[best]
    return Expansion(coefficients, error_energy, width_s)
