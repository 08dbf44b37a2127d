"""The height of each R peak (Sharma's thesis, 4.2.3 and 4.3.3, where it is called RPA).

Departures: the height is read from the aligned complex, since at 100 Hz the nearest sample can
miss it by more than breathing moves it. Atypical beats are bridged, where the thesis drops their
minutes.
"""

from analysis.arrays import FloatArray
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import Heartbeats

PEAK_REACH_S = 0.012


def peak_heights(heartbeats: Heartbeats) -> FloatArray:
    return heartbeats.complexes(-PEAK_REACH_S, PEAK_REACH_S).max(axis=1)


def derive(heartbeats: Heartbeats) -> EdrSeries:
    return heartbeats.typical_series(peak_heights(heartbeats))
