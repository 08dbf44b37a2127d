"""The figures of a night."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Literal, get_args

Decision = Literal["apnea", "normal", "inconclusive"]
Severity = Literal["none", "mild", "moderate", "severe"]

SEVERITIES: tuple[Severity, ...] = get_args(Severity)
#: The lowest AHI that is sleep apnea.
MILD_AHI = 5
#: The AHI at which mild, moderate and severe begin.
SEVERITY_BOUNDS = (MILD_AHI, 15, 30)


@dataclass(frozen=True)
class Ahi:
    """The laboratory's apnea-hypopnea index, in events an hour, with its 90% interval."""

    estimate: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class HeartRate:
    """Beats a minute, over the one-minute means."""

    mean: float | None = None
    lowest: float | None = None
    highest: float | None = None


@dataclass(frozen=True)
class Window:
    """One night, from lights-off to lights-on, in seconds from the recording's start."""

    start_s: int
    end_s: int


@dataclass(frozen=True)
class Sleep:
    """Estimated from the heart, not staged from an EEG."""

    #: Asleep within the windows; None if too little of the night shows it.
    minutes: int | None
    #: What counts: the reviewer's lights, else each night found in a Holter, else everything.
    windows: tuple[Window, ...]


@dataclass(frozen=True, kw_only=True)
class OximetryFigures:
    """Between lights-off and lights-on."""

    #: Falls of at least 3 and 4 points, per hour of valid signal.
    odi_3: float
    odi_4: float
    mean: float
    lowest: float
    minutes_below_90: float
    valid_minutes: int


def severity_of(ahi: float) -> Severity:
    return SEVERITIES[bisect_right(SEVERITY_BOUNDS, ahi)]


def reported_severity(ahi: Ahi, decision: Decision) -> Severity | None:
    if ahi.estimate is None:
        return None
    severity = severity_of(ahi.estimate)
    # "None" would reassure where the decision does not.
    return None if severity == "none" and decision != "normal" else severity
