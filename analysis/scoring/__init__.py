"""From minutes to the AHI, its interval, the severity and the decision."""

from analysis.scoring.minutes import label_minutes
from analysis.scoring.result import UNSCORED_REASONS, Ahi, HeartRate, Minute, Result, Traces
from analysis.scoring.review import CONDITIONS, Review
from analysis.scoring.summary import SEVERITY_BOUNDS, rescore, score_night

__all__ = [
    "CONDITIONS",
    "SEVERITY_BOUNDS",
    "UNSCORED_REASONS",
    "Ahi",
    "HeartRate",
    "Minute",
    "Result",
    "Review",
    "Traces",
    "label_minutes",
    "rescore",
    "score_night",
]
