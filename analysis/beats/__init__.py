"""QRS detectors, RR correction, and each minute's quality and rhythm."""

from analysis.beats.detection import DETECTORS, detect_beats

__all__ = ["DETECTORS", "detect_beats"]
