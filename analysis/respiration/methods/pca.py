"""The first principal component of the QRS complexes (Sharma's thesis, 4.2.3 and 4.3.3).

The thesis gives neither the window nor, for whole records, the stretch. This takes 120 ms around
the R peak, and the 5 minutes of its excerpts. Departure: complexes are centred to a fraction of a
sample; otherwise the first component is the sampling jitter.
"""

from analysis.arrays import MINUTE_S
from analysis.respiration.components import first_component_by_stretch
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.model import Series

HALF_WINDOW_S = 0.06
STRETCH_S = 5 * MINUTE_S


def derive(heartbeats: Heartbeats) -> Series:
    complexes = heartbeats.complexes(-HALF_WINDOW_S, HALF_WINDOW_S)
    beats_s = heartbeats.beats_s
    return Series(beats_s, first_component_by_stretch(complexes, beats_s, STRETCH_S))
