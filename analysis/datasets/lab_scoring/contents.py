"""What each format's reader finds, and the scoring that is made of it."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.notes import Note
from analysis.user_text import quoted

EPOCH_S = 30
DAY_S = 86_400
#: A minute with this much of an event in it is an apnea minute.
SHORTEST_EVENT_IN_MINUTE_S = 5

#: ``apnea`` is one whose type is not given.
EventKind = Literal["obstructive", "central", "mixed", "apnea", "hypopnea"]
#: ``sleep`` is sleep whose stage is not given. Stages 3 and 4 of the older rules are N3.
Stage = Literal["W", "N1", "N2", "N3", "REM", "sleep"]
EVENT_KINDS: tuple[EventKind, ...] = get_args(EventKind)
#: The meaning of a name that is neither known to count nor known not to.
UNKNOWN = "unknown"

#: Notes with these codes cast doubt on the AHI, or on whose night it is.
WARNING_CODES = ("other-length", "unlinked-hypopneas", "several-scorings", "open-last-stage")


class Mark(NamedTuple):
    """One entry of a file, under the name that it has there."""

    name: str
    start_s: float
    #: None or 0 where the file gives none.
    duration_s: float | None
    #: An ``EventKind``, a ``Stage``, ``unscored``, ``unknown``, or None for anything else.
    meaning: str | None
    #: Its line in a table.
    line: int | None = None
    #: Why its times cannot be read. That matters only if it is an event or a stage.
    fault: str = ""

    @property
    def place(self) -> str:
        return quoted(self.name, 40) + (f" in line {self.line}" if self.line else "")


@dataclass(frozen=True)
class Start:
    """A moment on the wall clock, as far as it is known."""

    time: datetime.time | None = None
    #: Several where a date can be read in several ways.
    days: tuple[datetime.date, ...] = ()

    @classmethod
    def at(cls, clock_s: float, days: Iterable[datetime.date]) -> "Start":
        """``clock_s`` from the midnight that begins one of these days."""
        since = datetime.timedelta(seconds=round(clock_s, 3))
        shifted = (day + datetime.timedelta(since.days) for day in days)
        return cls((datetime.datetime(2000, 1, 1) + since).time(), tuple(dict.fromkeys(shifted)))

    def earlier(self, by_s: float) -> "Start":
        if self.time is None or abs(by_s) > 30 * DAY_S:
            return Start()
        return Start.at(seconds_of_day(self.time) - by_s, self.days)


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """All the marks of one file."""

    format: str
    marks: list[Mark]
    #: The clock at time 0, where the file has one of its own.
    start: Start = Start()
    #: Whether the file gives times of day, and not seconds from its start.
    is_by_clock: bool = False
    #: False where time 0 is merely the first entry.
    is_start_stated: bool = True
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
    """What ``read_scoring`` finds in a laboratory's scoring of one night.

    Times are seconds from the recording's start.

    Attributes
    ----------
    format : str
        The file's format, such as "NSRR XML".
    ahi : float or None
        Apneas and hypopneas an hour of sleep. None without stages, and while a name is unknown.
    sleep_minutes : float or None
        The time that was staged as sleep. None without stages.
    events : tuple
        Every apnea and hypopnea in order, each with ``kind``, ``start_s`` and ``end_s``. A kind is
        ``obstructive``, ``central``, ``mixed``, ``hypopnea``, or ``apnea`` if no type is given.
    stages : tuple
        Each run of one stage in order, with ``stage``, ``start_s`` and ``end_s``. A stage is ``W``,
        ``N1``, ``N2``, ``N3``, ``REM``, or ``sleep`` if it is not given. Unscored time has none.
    counted : dict of str to int
        The names that were taken for apneas and hypopneas, each with its number of entries.
    passed_over : dict of str to int
        Likewise, the names that were taken for neither such an event nor a stage.
    unknown : dict of str to int
        Those of them that may yet be one. Say what they are with ``read_scoring(names=...)``.
        A measurement within a name is written as "#".
    notes : tuple
        Each guess made in reading, and each warning, with a ``code`` and a ``text``.
    start_date : datetime.date or None
        The day on which the scoring begins, if its files say so beyond doubt.
    """

    format: str
    ahi: float | None
    sleep_minutes: float | None
    events: tuple[ScoredEvent, ...]
    stages: tuple[StageRun, ...]
    counted: dict[str, int]
    passed_over: dict[str, int]
    unknown: dict[str, int] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    start_date: datetime.date | None = field(default=None, repr=False)
    #: The names that would be unknown but for the user's answers. Private.
    answered: dict[str, int] = field(default_factory=dict, repr=False)
    #: From the first epoch to the last, scored or not. Private.
    staged_s: tuple[float, float] | None = field(default=None, repr=False)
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


def seconds_of_day(clock: datetime.time) -> float:
    return clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6


def _seconds_by_minute(spans_s: list[tuple[float, float]], minute_count: int) -> FloatArray:
    covered = np.zeros(minute_count * MINUTE_S)
    for start_s, end_s in spans_s:
        covered[max(round(start_s), 0) : max(round(end_s), 0)] = 1
    return covered.reshape(-1, MINUTE_S).sum(axis=1)
