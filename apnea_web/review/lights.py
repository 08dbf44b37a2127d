"""The minutes that lights-off and lights-on, given by the clock, stand for."""

from analysis.arrays import MINUTE_S
from analysis.scoring import Result
from apnea_web.errors import Refused
from apnea_web.reports.clock import NightClock

DAY_MINUTES = 24 * 60


def lights_minutes(result: Result, off: int, on: int, day: int | None = None) -> tuple[int, int]:
    """From the recording's start. Each time is given in minutes from midnight, or from the start
    where there is no clock. Lights-off is on ``day``, else the first time that the clock shows it.
    """
    clock = NightClock.of(result)
    start_minute = int(clock.start_of_day_s // MINUTE_S)
    first, stop = off - start_minute, on - start_minute
    if clock.start_time is not None:
        first = first % DAY_MINUTES if day is None else first + day * DAY_MINUTES
        stop = first + (on - off) % DAY_MINUTES
    if not 0 <= first < stop <= len(result.minutes):
        raise Refused(
            "The lights were not changed. Lights-off must come before lights-on, and both within "
            f"the recording: {clock.dated(0)} to {clock.dated(result.duration_s)}."
        )
    return first, stop
