"""From minutes to sleep, the AHI, its interval, the severity and the decision."""

from analysis.scoring.clinic import refit_calibration, with_calibration
from analysis.scoring.minutes import label_minutes
from analysis.scoring.result import (
    UNSCORED_REASONS,
    Ahi,
    HeartRate,
    Minute,
    OximetryFigures,
    Result,
    Sleep,
    Traces,
    Window,
)
from analysis.scoring.review import CONDITIONS, Review
from analysis.scoring.summary import RULES, SEVERITY_BOUNDS, heart_outweighs, rescore, score_night

__all__ = [
    "CONDITIONS",
    "RULES",
    "SEVERITY_BOUNDS",
    "UNSCORED_REASONS",
    "Ahi",
    "HeartRate",
    "Minute",
    "OximetryFigures",
    "Result",
    "Review",
    "Sleep",
    "Traces",
    "Window",
    "heart_outweighs",
    "label_minutes",
    "refit_calibration",
    "rescore",
    "score_night",
    "with_calibration",
]
