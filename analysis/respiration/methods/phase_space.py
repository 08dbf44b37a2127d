"""The area of each complex's loop in phase space (Janbakhshi and Shamsollahi 2018, 2.2.2).

The 80 ms around the R peak are plotted against themselves 8 ms later. Departures: complexes are
centred to a fraction of a sample and resampled to the paper's 250 Hz, so the delay is 8 ms at any
rate. Atypical beats are bridged, where the paper chose excerpts without artefacts.
"""

import numpy as np

from analysis.arrays import FloatArray
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import STEP_S, Heartbeats
from analysis.respiration.suspects import replace_suspects

HALF_WINDOW_S = 0.04
DELAY_S = 0.008


def phase_portraits(heartbeats: Heartbeats) -> tuple[FloatArray, FloatArray]:
    """The two coordinates of each beat's loop, one row a beat."""
    complexes = heartbeats.complexes(-HALF_WINDOW_S, HALF_WINDOW_S)
    delay = round(DELAY_S / STEP_S)
    return complexes[:, :-delay], complexes[:, delay:]


def derive(heartbeats: Heartbeats) -> EdrSeries:
    x, y = phase_portraits(heartbeats)
    shoelace = x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)
    return heartbeats.typical_series(replace_suspects(np.abs(shoelace.sum(axis=1)) / 2))
