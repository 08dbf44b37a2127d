"""ECG-derived respiration (EDR) and the breathing rate."""

from analysis.respiration.breathing import Respiration
from analysis.respiration.derive import beat_series, derive_respiration, respiration_from_beats
from analysis.respiration.method_names import EDR_METHODS, RATE_METHODS

__all__ = [
    "EDR_METHODS",
    "RATE_METHODS",
    "Respiration",
    "beat_series",
    "derive_respiration",
    "respiration_from_beats",
]
