"""What a study concludes, and which figures may be shown. Pages, lists, the PDF, the exports and
the command line only present a ``Verdict``. Needs neither Django nor a database."""

from apnea_web.studies.verdict.alerts import Alert, Resolved
from apnea_web.studies.verdict.circumstances import Circumstances
from apnea_web.studies.verdict.conclusion import Verdict
from apnea_web.studies.verdict.figures import (
    is_research,
    shown_breathing_rates,
    whole,
)
from apnea_web.studies.verdict.recording_date import (
    ADULT_AGE_YEARS,
    age_at_recording,
    is_possible_date,
    wrong_clock_warning,
)
from apnea_web.studies.verdict.words import HEADLINES, NOT_RULED_OUT

__all__ = [
    "ADULT_AGE_YEARS",
    "HEADLINES",
    "NOT_RULED_OUT",
    "Alert",
    "Circumstances",
    "Resolved",
    "Verdict",
    "age_at_recording",
    "is_possible_date",
    "is_research",
    "shown_breathing_rates",
    "whole",
    "wrong_clock_warning",
]
