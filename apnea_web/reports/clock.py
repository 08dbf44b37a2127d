"""Times within a recording: the device's clock at the start, plus the time that has passed."""

from dataclasses import dataclass
from datetime import date, time, timedelta

import numpy as np

from analysis.arrays import MINUTE_S, true_runs
from analysis.scoring import Result, Window
from apnea_web.dates import format_date, format_day_and_month
from apnea_web.studies.verdict import whole

DAY_S = 24 * 3600
# From here on, a time of day alone does not say at a glance which day is meant.
_NAMED_DAYS_FROM_S = 18 * 3600


@dataclass(frozen=True)
class NightClock:
    start_date: date | None
    start_time: time | None
    duration_s: float

    @classmethod
    def of(cls, result: Result) -> "NightClock":
        source = result.provenance.input
        return cls(source.start_date, source.start_time, result.duration_s)

    @property
    def start_of_day_s(self) -> float:
        """Seconds from midnight; 0 if the start is unknown, so that times are elapsed ones."""
        clock = self.start_time or time()
        return clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6

    @property
    def axis_title(self) -> str:
        return "Clock time" if self.start_time else "Elapsed time (the file has no start time)"

    @property
    def day_names(self) -> list[str]:
        """Of each day that the recording touches. Empty for a single night, and without a clock."""
        if self.start_time is None or self.duration_s < _NAMED_DAYS_FROM_S:
            return []
        first, days = self.start_date, range(self.day_of(self.duration_s + MINUTE_S) + 1)
        if first is None or first > date.max - timedelta(len(days)):
            return [f"day {day + 1}" for day in days]
        return [format_day_and_month(first + timedelta(day)) for day in days]

    @property
    def period(self) -> str:
        day = format_date(self.start_date) if self.start_date else "Date not recorded"
        return f"{day}, {self.at(0)} to {self.dated(self.duration_s)}" if self.start_time else day

    def day_of(self, elapsed_s: float) -> int:
        """Counted from 0 on the day of the start."""
        return int(self.start_of_day_s + elapsed_s) // DAY_S

    def at(self, elapsed_s: float) -> str:
        hours, minutes = divmod(int(self.start_of_day_s + elapsed_s) // 60, 60)
        return f"{hours % 24 if self.start_time else hours:02}:{minutes:02}"

    def dated(self, elapsed_s: float) -> str:
        """Like ``at``, but with the day where the recording is longer than a night."""
        names = self.day_names
        day = f"{names[min(self.day_of(elapsed_s), len(names) - 1)]}, " if names else ""
        return day + self.at(elapsed_s)

    def between(self, start_s: float, end_s: float) -> str:
        return f"{self.dated(start_s)} to {self.at(min(end_s, self.duration_s))}"


def describe_start(result: Result) -> list[str]:
    """What of the recording's start was set by hand."""
    source, lines = result.provenance.input, []
    if day := source.corrected_date:
        own = format_date(source.date_in_file) if source.date_in_file else "none"
        lines.append(f"The date was set by hand to {format_date(day)}. The file gives {own}.")
    if source.corrected_time is not None:
        own = "none" if source.time_in_file is None else f"{source.time_in_file:%H:%M}"
        lines.append(
            f"The start was set by hand to {source.corrected_time:%H:%M}. The file gives {own}."
        )
    return lines


def dark_windows(result: Result) -> list[Window]:
    """From lights-off to lights-on, for each night."""
    if result.sleep:
        return list(result.sleep.windows)
    counts = np.array([minute.unscored_reason != "lights-on" for minute in result.minutes])
    return [Window(first * MINUTE_S, stop * MINUTE_S) for first, stop in true_runs(counts).tolist()]


def is_all_dark(result: Result) -> bool:
    """Whether the lights leave none of the recording out."""
    return sum(w.end_s - w.start_s for w in dark_windows(result)) > result.duration_s - MINUTE_S


def format_duration(minutes: float) -> str:
    hours, rest = divmod(whole(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"
