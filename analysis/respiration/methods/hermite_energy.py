"""The energy of each complex's 12 Hermite coefficients (Sharma's thesis, 4.3.2).

Departures: those of ``hermite_basis``; and atypical beats are bridged, where the thesis drops their
minutes.
"""

from analysis.respiration.breathing import EdrSeries
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.hermite_basis import EDR_COEFFICIENTS, expand_complexes


def derive(heartbeats: Heartbeats) -> EdrSeries:
    coefficients = expand_complexes(heartbeats, EDR_COEFFICIENTS).coefficients
    return heartbeats.typical_series((coefficients**2).sum(axis=1))
