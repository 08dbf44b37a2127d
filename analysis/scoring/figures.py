"""The figures of a night."""

from bisect import bisect_right
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

from analysis.scoring.reasons import Reason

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
    #: The share of the night that has valid SpO2, from 0 to 1.
    coverage: float | None = None
    #: Of the valid time.
    percent_below_90: float | None = None
    #: None in a result of release 0.2.0, as is the next.
    minutes_below_88: float | None = None
    #: The desaturations' area under the level before each, in %·min an hour of valid signal.
    #: Azarbarzin et al. (Eur Heart J 40:1149, 2019) use scored events, and hours of sleep.
    hypoxic_burden: float | None = None


@dataclass(frozen=True, kw_only=True)
class NightResult:
    """One night of a Holter that holds several, judged on its own."""

    window: Window
    decision: Decision
    reasons: tuple[Reason, ...]
    ahi: Ahi
    severity: Severity | None
    sleep_minutes: int | None
    scored_minutes: int
    odi_4: float | None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"reasons": [asdict(reason) for reason in self.reasons]}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "NightResult":
        typed: dict[str, Any] = {
            "window": Window(**stored["window"]),
            "reasons": tuple(Reason(**row) for row in stored["reasons"]),
            "ahi": Ahi(**stored["ahi"]),
        }
        return cls(**stored | typed)


@dataclass(frozen=True, kw_only=True)
class Dropped:
    """What a reviewer's lights, exclusions and dismissals took out of the night."""

    sleep_minutes: int
    apnea_minutes: int
    desaturations: int
    #: Under 90%.
    hypoxaemic_minutes: int
    #: Whether it raises an alert, and rules out "normal" until there is a ``reason``.
    is_much: bool
    #: The reviewer's. Empty if none was stated.
    reason: str


def severity_of(ahi: float) -> Severity:
    return SEVERITIES[bisect_right(SEVERITY_BOUNDS, ahi)]


def reported_severity(ahi: Ahi, decision: Decision) -> Severity | None:
    if ahi.estimate is None:
        return None
    severity = severity_of(ahi.estimate)
    # "None" would reassure where the decision does not.
    return None if severity == "none" and decision != "normal" else severity
