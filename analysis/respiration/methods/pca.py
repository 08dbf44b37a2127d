"""The first principal component of the QRS complexes (Sharma's thesis, 4.2.3 and 4.3.3).

The thesis gives neither the window nor, for whole records, the stretch. This takes 120 ms around
the R peak, and the 5 minutes of its excerpts. Departures: complexes are aligned to a fraction of a
sample and atypical beats are bridged; otherwise the first component is jitter or ectopy.
"""

from analysis.arrays import MINUTE_S
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.components import component_series
from analysis.respiration.heartbeats import Heartbeats

HALF_WINDOW_S = 0.06
STRETCH_S = 5 * MINUTE_S


def derive(heartbeats: Heartbeats) -> EdrSeries:
    return component_series(heartbeats, HALF_WINDOW_S, STRETCH_S)
