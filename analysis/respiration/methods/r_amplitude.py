"""The height of each R peak (Sharma's thesis, 4.2.3 and 4.3.3, where it is called RPA).

Departure: the peak is interpolated between samples; at 100 Hz the nearest sample can miss it by
more than breathing moves it.
"""

from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.model import Series


def derive(heartbeats: Heartbeats) -> Series:
    return Series(heartbeats.beats_s, heartbeats.complexes(0, 0)[:, 0])
