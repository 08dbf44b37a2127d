"""Times within a night: the device's clock at the start, plus the time that has passed."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from analysis.scoring import Result
from apnea_web.dates import format_date


@dataclass(frozen=True)
class NightClock:
    start_date: date | None
    start_time: time | None

    @classmethod
    def of(cls, result: Result) -> "NightClock":
        day, clock = (result.provenance["input"][key] for key in ("start_date", "start_time"))
        return cls(
            date.fromisoformat(day) if day else None, time.fromisoformat(clock) if clock else None
        )

    @property
    def start_of_day_s(self) -> float:
        """Seconds from midnight; 0 if the start is unknown, so that times are elapsed ones."""
        clock = self.start_time or time()
        return clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6

    @property
    def axis_title(self) -> str:
        return "Clock time" if self.start_time else "Elapsed time (the file has no start time)"

    def at(self, elapsed_s: float) -> str:
        hours, minutes = divmod(int(self.start_of_day_s + elapsed_s) // 60, 60)
        return f"{hours % 24 if self.start_time else hours:02}:{minutes:02}"

    def moment(self, elapsed_s: float) -> datetime | None:
        if not (self.start_date and self.start_time):
            return None
        start = datetime.combine(self.start_date, self.start_time)
        return start + min(timedelta(seconds=elapsed_s), datetime.max - start)

    def period(self, duration_s: float) -> str:
        day = format_date(self.start_date) if self.start_date else "Date not recorded"
        return f"{day}, {self.at(0)} to {self.at(duration_s)}" if self.start_time else day


def format_duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"
