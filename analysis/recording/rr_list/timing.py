"""The time column of an RR list: when the list begins, and where beats were lost."""

import re
from dataclasses import dataclass
from datetime import date, time

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note

_DAY_S = 86_400
_HOUR_S = 3_600
# Straps send intervals in bursts, so their stamps wander by a few seconds.
_SHORTEST_DROPOUT_S = 5.0
_CLOCK = re.compile(r"(?<![0-9:])([0-9]{1,2}):([0-9]{2}):([0-9]{2}([.,][0-9]+)?)\s*([AP]M)?", re.I)


@dataclass(frozen=True)
class Stamps:
    times_s: FloatArray
    start_date: date | None = None
    start_time: time | None = None


def clock_stamps(lines: list[str], first_rr_s: float) -> Stamps | None:
    """From hours, minutes and seconds anywhere in each line."""
    times_s = []
    for line in lines:
        found = _CLOCK.search(line)
        if found is None:
            return None
        hour = int(found[1])
        if found[5]:
            hour = hour % 12 + 12 * (found[5].upper() == "PM")
        times_s.append(hour * _HOUR_S + int(found[2]) * 60 + float(found[3].replace(",", ".")))
    unwrapped = np.unwrap(times_s, period=_DAY_S)
    day = re.search(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", lines[0])
    try:
        start_date = date.fromisoformat(day[0]) if day else None
    except ValueError:
        start_date = None
    first_s = int(times_s[0]) % _DAY_S
    is_elapsed = start_date is None and first_s <= first_rr_s
    clock = None if is_elapsed else time(first_s // _HOUR_S, first_s // 60 % 60, first_s % 60)
    return Stamps(unwrapped, start_date, clock)


def numeric_stamps(values: FloatArray, rr_s: FloatArray) -> Stamps | None:
    """A column that advances with the intervals, in seconds or in milliseconds."""
    steps = np.diff(values)
    # A column that always steps by 1 counts the rows.
    if not np.all(steps >= 0) or np.all(steps == 1):
        return None
    span = min(10, len(steps))
    elapsed_s = np.cumsum(rr_s)
    ratio = np.median((values[span:] - values[:-span]) / (elapsed_s[span:] - elapsed_s[:-span]))
    return next((Stamps(values / unit) for unit in (1, 1000) if 0.9 < ratio / unit < 1.1), None)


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
