"""The area under each complex's major portrait radius (Janbakhshi and Shamsollahi 2018, 2.2.2).

The paper names this comparator, says that its loop is that of ``phase_space``, and gives no
formula. Here the radius is the loop's distance from the origin, summed over the window, and
atypical beats are bridged.
"""

import numpy as np

from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import STEP_S, Heartbeats
from analysis.respiration.methods.phase_space import phase_portraits


def derive(heartbeats: Heartbeats) -> EdrSeries:
    radius = np.hypot(*phase_portraits(heartbeats))
    return heartbeats.typical_series(np.trapezoid(radius, dx=STEP_S, axis=1))
