"""What each format's reader finds, and the scoring that is made of it."""

from dataclasses import dataclass, field
from datetime import date, time
from typing import Literal, NamedTuple

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.notes import Note

EPOCH_S = 30
DAY_S = 86_400
#: A minute with this much of an event in it is an apnea minute.
SHORTEST_EVENT_IN_MINUTE_S = 5

#: ``apnea`` is one whose type is not given.
EventKind = Literal["obstructive", "central", "mixed", "apnea", "hypopnea"]
#: ``sleep`` is sleep whose stage is not given. Stages 3 and 4 of the older rules are N3.
Stage = Literal["W", "N1", "N2", "N3", "REM", "sleep"]


class Mark(NamedTuple):
    """One entry of a file, under the name that it has there."""

    name: str
    start_s: float
    #: None or 0 where the file gives none.
    duration_s: float | None
    #: An ``EventKind``, a ``Stage``, ``unscored``, or None for anything else.
    meaning: str | None


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """All the marks of one file."""

    format: str
    marks: list[Mark]
    #: The clock at time 0, where the file has one of its own.
    start_date: date | None = None
    start_time: time | None = None
    #: False where a mark stands for a whole epoch or minute.
    has_single_events: bool = True
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class ScoredEvent:
    kind: EventKind
    start_s: float
    end_s: float


@dataclass(frozen=True)
class StageRun:
    stage: Stage
    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True)
class Scoring:
    """Times are seconds from the recording's start."""

    format: str
    #: Apneas and hypopneas an hour of sleep. None without stages.
    ahi: float | None
    #: None without stages.
    sleep_minutes: float | None
    #: Every apnea and hypopnea, in order.
    events: tuple[ScoredEvent, ...]
    #: In order. Unscored time has none.
    stages: tuple[StageRun, ...]
    #: The names that were taken for apneas and hypopneas, each with its number of entries.
    counted: dict[str, int]
    #: Likewise, those that are neither such an event nor a stage.
    passed_over: dict[str, int]
    #: Each guess made in reading.
    notes: tuple[Note, ...] = ()
    #: The day on which the file says that it begins. Private.
    start_date: date | None = field(default=None, repr=False)
    #: False where an event stands for a whole epoch or minute. Private.
    has_single_events: bool = field(default=True, repr=False)

    @property
    def end_s(self) -> float:
        return max((part.end_s for part in self.events + self.stages), default=0)

    def apnea_by_minute(self, minute_count: int) -> FloatArray:
        """1 or 0; NaN for a quiet minute before the first stage or after the last."""
        seconds = _seconds_by_minute([(e.start_s, e.end_s) for e in self.events], minute_count)
        apnea = (seconds >= SHORTEST_EVENT_IN_MINUTE_S).astype(float)
        if self.stages:
            span_s = (self.stages[0].start_s, self.stages[-1].end_s)
            staged = _seconds_by_minute([span_s], minute_count)
            apnea[(staged == 0) & (apnea == 0)] = np.nan
        return apnea

    def asleep_by_minute(self, minute_count: int) -> FloatArray:
        """The share that was slept; NaN unless the whole minute is staged. Empty without stages."""
        if not self.stages:
            return np.zeros(0)
        staged = _seconds_by_minute([(s.start_s, s.end_s) for s in self.stages], minute_count)
        slept = [(s.start_s, s.end_s) for s in self.stages if s.stage != "W"]
        share = _seconds_by_minute(slept, minute_count) / MINUTE_S
        return np.where(staged == MINUTE_S, share, np.nan)


def seconds_of_day(clock: time) -> float:
    return clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6


def seconds_between(recording_start: time, scoring_start: time) -> float:
    """A scoring can start long after a Holter, but never long before its recording."""
    ahead_s = seconds_of_day(scoring_start) - seconds_of_day(recording_start)
    return (ahead_s + DAY_S / 4) % DAY_S - DAY_S / 4


def _seconds_by_minute(spans_s: list[tuple[float, float]], minute_count: int) -> FloatArray:
    covered = np.zeros(minute_count * MINUTE_S)
    for start_s, end_s in spans_s:
        covered[max(round(start_s), 0) : max(round(end_s), 0)] = 1
    return covered.reshape(-1, MINUTE_S).sum(axis=1)
