"""The area of the 100 ms from each QRS onset (Sadr and de Chazal, 5.1), in mV s.

Area is that enclosed with the baseline, as Janbakhshi and Shamsollahi put it, so that the R and
S waves add. A signed area lets them cancel, and follows what is left of the wander instead.
Departures: the onset is taken to be 48 ms before the R peak, as the detectors give no onsets, and
atypical beats are bridged.
"""

import numpy as np

from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import STEP_S, Heartbeats

ONSET_S = -0.048
LENGTH_S = 0.1


def derive(heartbeats: Heartbeats) -> EdrSeries:
    complexes = heartbeats.complexes(ONSET_S, ONSET_S + LENGTH_S)
    return heartbeats.typical_series(np.trapezoid(np.abs(complexes), dx=STEP_S, axis=1))
