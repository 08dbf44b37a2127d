"""Respiratory sinus arrhythmia: the RR intervals themselves (Sharma's thesis, 4.3.3).

Departures: an interval is placed at its middle, and one that no heart could make, as across a
gap, is left out. The heart speeds up on breathing in, so this signal falls then.
"""

import numpy as np

from analysis.beats.intervals import is_plausible
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.model import Series


def derive(heartbeats: Heartbeats) -> Series:
    rr_s = np.diff(heartbeats.beats_s)
    return Series(heartbeats.beats_s[:-1] + rr_s / 2, np.where(is_plausible(rr_s), rr_s, np.nan))
