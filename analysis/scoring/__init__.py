"""From minutes to sleep, the AHI, its interval, the severity and the decision."""

from analysis.scoring.alerts import Alert, alerts_of
from analysis.scoring.analysed import AnalysedNight
from analysis.scoring.calibration import Calibration
from analysis.scoring.clinic import refit_calibration, with_calibration
from analysis.scoring.describing import describe_minutes
from analysis.scoring.figures import (
    SEVERITIES,
    SEVERITY_BOUNDS,
    Ahi,
    Dropped,
    HeartRate,
    NightResult,
    OximetryFigures,
    Sleep,
    Window,
    severity_of,
)
from analysis.scoring.minute import UNSCORED_REASONS, Evidence, Minute
from analysis.scoring.oxygen import ADEQUATE_COVERAGE
from analysis.scoring.provenance import RULES, Input, ModelSummary, Provenance
from analysis.scoring.readings import Reading
from analysis.scoring.reasons import Reason, may_be_higher, withholds_ahi
from analysis.scoring.result import Result, Traces, drawn_asleep
from analysis.scoring.review import CONDITIONS, Review
from analysis.scoring.summary import rescore, score_night

__all__ = [
    "ADEQUATE_COVERAGE",
    "CONDITIONS",
    "RULES",
    "SEVERITIES",
    "SEVERITY_BOUNDS",
    "UNSCORED_REASONS",
    "Ahi",
    "Alert",
    "AnalysedNight",
    "Calibration",
    "Dropped",
    "Evidence",
    "HeartRate",
    "Input",
    "Minute",
    "ModelSummary",
    "NightResult",
    "OximetryFigures",
    "Provenance",
    "Reading",
    "Reason",
    "Result",
    "Review",
    "Sleep",
    "Traces",
    "Window",
    "alerts_of",
    "describe_minutes",
    "drawn_asleep",
    "may_be_higher",
    "refit_calibration",
    "rescore",
    "score_night",
    "severity_of",
    "with_calibration",
    "withholds_ahi",
]
