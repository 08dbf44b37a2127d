"""Respiratory sinus arrhythmia: the RR intervals themselves (Sharma's thesis, 4.3.3).

The heart speeds up on breathing in, so this signal falls then. Departures: an interval is placed
at its middle. Those around an ectopic, missed or false beat are bridged, where the thesis drops
their minutes, and one that no heart could make, as across a gap, is left out.
"""

import numpy as np

from analysis.beats.intervals import is_plausible, is_sinus
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import Heartbeats


def derive(heartbeats: Heartbeats) -> EdrSeries:
    rr_s = np.diff(heartbeats.beats_s)
    times_s = heartbeats.beats_s[:-1] + rr_s / 2
    sinus = is_sinus(rr_s)
    bridged = np.interp(times_s, times_s[sinus], rr_s[sinus]) if sinus.any() else rr_s
    return EdrSeries(times_s, np.where(is_plausible(rr_s), bridged, np.nan))
