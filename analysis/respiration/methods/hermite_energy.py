"""The energy of each complex's 12 Hermite coefficients (Sharma's thesis, 4.3.2).

Departures are those of the expansion: see ``hermite_basis``.
"""

from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.hermite_basis import EDR_COEFFICIENTS, expand_complexes
from analysis.respiration.model import Series


def derive(heartbeats: Heartbeats) -> Series:
    coefficients = expand_complexes(heartbeats, EDR_COEFFICIENTS).coefficients
    return Series(heartbeats.beats_s, (coefficients**2).sum(axis=1))
