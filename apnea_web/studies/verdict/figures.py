"""Which of a result's figures may be shown."""

import math

from analysis.scoring import Result

_LEAST_BREATHING_CONFIDENCE = 0.5


def shown_breathing_rates(result: Result) -> list[float | None]:
    """For each minute. None where it is unsure, and throughout a list of beats."""
    has_ecg = result.provenance.input.has_ecg
    return [
        minute.breaths_per_minute
        if has_ecg and (minute.breathing_confidence or 0) >= _LEAST_BREATHING_CONFIDENCE
        else None
        for minute in result.minutes
    ]


def is_research(method: str) -> bool:
    """Whether a model of this method reproduces a paper."""
    return method != "default"


def whole(value: float) -> int:
    """Halves go up, as a reader expects; ``round`` and ``format`` take them to the even side."""
    return math.floor(value + 0.5)
