"""The time column of an RR list: when the list begins, and where beats were lost."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note

_DAY_S = 86_400
_HOUR_S = 3_600
# Straps send intervals in bursts, so their stamps wander by a few seconds.
_SHORTEST_DROPOUT_S = 5.0
_CLOCK = re.compile(r"(?<![0-9:])([0-9]{1,2}):([0-9]{2}):([0-9]{2}([.,][0-9]+)?)\s*([AP]M)?", re.I)
_DATE = re.compile(
    r"[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}|[0-9]{1,2}([-/. ])([0-9]{1,2}|[A-Za-z]{3})\1[0-9]{4}"
)
_DATE_PATTERNS = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%b-%Y",
    "%d %b %Y",
)
_MOST_DAYS = 7


@dataclass(frozen=True)
class Stamps:
    times_s: FloatArray
    start_date: date | None = None
    start_time: time | None = None


def clock_stamps(lines: list[str], first_rr_s: float) -> Stamps | None:
    """From hours, minutes and seconds anywhere in each line."""
    clocks = [_CLOCK.search(line) for line in lines]
    if clocks[0] is None or clocks.count(None) > 0.1 * len(lines):
        return None
    times_s: list[float] = []
    for found in clocks:
        if found is None:
            times_s.append(times_s[-1])
            continue
        hour = int(found[1])
        if found[5]:
            hour = hour % 12 + 12 * (found[5].upper() == "PM")
        times_s.append(hour * _HOUR_S + int(found[2]) * 60 + float(found[3].replace(",", ".")))
    unwrapped = np.unwrap(times_s, period=_DAY_S)
    start_date = _start_date(lines[0], lines[-1])
    first_s = int(times_s[0]) % _DAY_S
    is_elapsed = start_date is None and first_s <= first_rr_s
    clock = None if is_elapsed else time(first_s // _HOUR_S, first_s // 60 % 60, first_s % 60)
    return Stamps(unwrapped, start_date, clock)


def _start_date(first_line: str, last_line: str) -> date | None:
    """Day and month are told apart by their size, or by which of them changes at midnight."""
    found = [_DATE.search(line) for line in (first_line, last_line)]
    readings = set()
    for pattern in _DATE_PATTERNS:
        with suppress(ValueError):
            first, last = (datetime.strptime(day[0] if day else "", pattern) for day in found)
            if 0 <= (last - first).days <= _MOST_DAYS:
                readings.add(first.date())
    return readings.pop() if len(readings) == 1 else None


def numeric_stamps(values: FloatArray, rr_s: FloatArray) -> Stamps | None:
    """A column that advances with the intervals, in seconds, milliseconds or a sheet's days."""
    steps = np.diff(values)
    # A column that always steps by 1 counts the rows.
    if not np.all(steps >= 0) or np.all(steps == 1):
        return None
    span = min(10, len(steps))
    elapsed_s = np.cumsum(rr_s)
    ratio = np.median((values[span:] - values[:-span]) / (elapsed_s[span:] - elapsed_s[:-span]))
    units = (1, 1000, 1 / _DAY_S)
    return next((Stamps(values / unit) for unit in units if 0.9 < ratio / unit < 1.1), None)


def find_dropouts(stamps: Stamps, rr_s: FloatArray) -> tuple[FloatArray, list[Note]]:
    """The seconds that were lost before each interval."""
    # A stamp can mark either end of its interval, so only time that neither explains is lost.
    steps_s = np.diff(stamps.times_s)
    is_jump = np.abs(steps_s - np.maximum(rr_s[1:], rr_s[:-1])) > _SHORTEST_DROPOUT_S
    lag_s = stamps.times_s - np.cumsum(rr_s)
    lost_s, notes = np.zeros(len(rr_s)), []
    for row in np.flatnonzero(is_jump) + 1:
        # Late stamps that catch up again are no loss.
        jump_s = lag_s[row : row + 10].min() - lag_s[max(row - 10, 0) : row].min()
        jump_s = min(jump_s, lag_s[row] - lag_s[row - 1])
        if stamps.start_time and abs(abs(jump_s) - _HOUR_S) < _SHORTEST_DROPOUT_S:
            text = "The time column jumps by one hour, which was taken as a change of the clocks."
            notes.append(Note("clock-change", text))
        elif jump_s > _SHORTEST_DROPOUT_S:
            lost_s[row] = jump_s
    if lost_s.any():
        text = f"The list lacks {lost_s.sum() / 60:,.1f} minutes of beats in all."
        notes.append(Note("gaps", f"{text} The gaps keep their time and are not scored."))
    return lost_s, notes
