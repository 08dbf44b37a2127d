"""The papers' tests of whole recordings, by their apnea minutes an hour."""

from collections.abc import Sequence

import numpy as np

from analysis.training.metrics import Outcome

_SHARMA_PER_HOUR, _JANBAKHSHI_PER_HOUR = 5, 5.5
# The apnea minutes of Apnea-ECG's classes: normal under the first, apnea from the second.
_BORDERLINE_MINUTES = range(5, 100)
_JANBAKHSHI_METHODS = ("rr-edr", "edr-statistics")


def nights_right(method: str, outcomes: Sequence[Outcome]) -> list[bool]:
    """By the rule of the method's paper.

    Janbakhshi (3.2) leaves the borderline nights out, and calls apnea above 5.5 an hour. For the
    thesis, a night is right on the true side of 5 an hour.
    """
    if method in _JANBAKHSHI_METHODS:
        return [
            (o.truth.sum() >= _BORDERLINE_MINUTES.stop) == (_per_hour(o)[1] > _JANBAKHSHI_PER_HOUR)
            for o in outcomes
            if o.truth.sum() not in _BORDERLINE_MINUTES
        ]
    rates = map(_per_hour, outcomes)
    return [(true > _SHARMA_PER_HOUR) == (found > _SHARMA_PER_HOUR) for true, found in rates]


def rate_correlation(outcomes: Sequence[Outcome]) -> float:
    true, found = np.array([_per_hour(outcome) for outcome in outcomes]).T
    return float(np.corrcoef(true, found)[0, 1]) if true.std() and found.std() else np.nan


def _per_hour(outcome: Outcome) -> tuple[float, float]:
    return 60 * outcome.truth.mean(), 60 * outcome.called.mean()
