"""All that a night's decision rests on."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.scoring.calibration import Calibration
from analysis.scoring.result import Ahi, Minute, OximetryFigures


@dataclass(frozen=True, kw_only=True)
class Findings:
    #: Between lights-off and lights-on.
    night: Sequence[Minute]
    scored: Sequence[Minute]
    #: Of the scored minutes; None from a model that does not tell sleep.
    slept_minutes: float | None
    #: Scored minutes in the longest of the nights.
    longest_minutes: int
    ahi: Ahi
    apnea_minutes_per_hour: float | None
    oximetry: OximetryFigures | None
    calibration: Calibration | None
    conditions: frozenset[str]
