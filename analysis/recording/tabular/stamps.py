"""A table's time columns: their unit, the moment that they begin, and their faults."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from analysis.arrays import BoolArray, FloatArray
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.header import Header
from analysis.recording.tabular.clock_text import DAY_S
from analysis.recording.tabular.names import seconds_per_unit
from analysis.recording.tabular.sample_clock import usual_step
from analysis.recording.tabular.table import Clock, Column, Facts, Table

REPEATED_ROWS = Note("rows-repeated", "Rows that the file holds twice were read once.")

_HOUR_S = 3600
_UNIX_YEARS_S = (946_684_800, 4_102_444_800)  # 2000 to 2100
_SHEET_YEARS = (36_526, 73_051)
# Stamps of arrival wander by a few seconds.
_SHORTEST_JUMP_S = 5.0
_MOST_JUMPS = 50


@dataclass(frozen=True, eq=False)
class Stamps:
    column: Column
    #: None until the rows show it.
    unit_s: float | None
    clock: Clock

    @property
    def is_counter(self) -> bool:
        steps = np.diff(self.column.values[:5000])
        return self.unit_s is None and bool(np.mean(steps == 1) > 0.9)

    @property
    def step_s(self) -> float:
        return usual_step(self.column.values) * (self.unit_s or 1.0)

    def seconds(self) -> FloatArray:
        return np.multiply(self.column.values, self.unit_s or 1.0, dtype=float)


def find_stamps(table: Table) -> list[Stamps]:
    """The columns that can be the time: first those that tell the time of day."""
    found = [
        stamps_of(column)
        for column in table.columns
        if len(column.sample) > 1
        and np.ptp(column.sample) > 0
        and (column.clock or column.direction > 0)
    ]
    return sorted(found, key=lambda each: (each.clock.zero is None, each.unit_s is None))


def stamps_of(column: Column) -> Stamps:
    if column.clock:
        return Stamps(column, 1.0, column.clock)
    low, usual, high = np.percentile(column.sample, [2, 50, 98])
    stated_s = seconds_per_unit(column)
    for unit_s in [stated_s] if stated_s else (1.0, 1e-3, 1e-6, 1e-9):
        # A device's own clock passes through these sizes too, but a thousand times as quickly.
        is_slow = usual_step(column.values) * unit_s < 100
        if is_slow and _UNIX_YEARS_S[0] < usual * unit_s < _UNIX_YEARS_S[1]:
            return Stamps(column, unit_s, Clock(datetime(1970, 1, 1, tzinfo=UTC), has_date=True))
    if stated_s is None and _SHEET_YEARS[0] < usual < _SHEET_YEARS[1] and high - low < 5:
        return Stamps(column, DAY_S, Clock(datetime(1899, 12, 30), has_date=True, is_local=True))
    return Stamps(column, stated_s, Clock())


def in_clinic_time(moment: datetime, zone: tzinfo | None) -> tuple[datetime, Note]:
    local = moment.astimezone(zone or UTC)
    text = f"The file's times are in UTC, and are shown in the time zone {zone or 'UTC'}."
    return local.replace(tzinfo=None), Note("time-zone", text)


def header_at(
    name: str, facts: Facts, clock: Clock | None, at_s: float, zone: tzinfo | None
) -> tuple[Header, list[Note]]:
    """The header of a recording that begins at this second of the clock, or as the facts say."""
    day, start, notes = facts.start_date, facts.start_time, list(facts.notes)
    if clock and clock.zero and abs(at_s) < _UNIX_YEARS_S[1]:
        moment = clock.zero + timedelta(seconds=round(at_s, 3))
        if moment.tzinfo:
            moment, note = in_clinic_time(moment, zone)
            notes.append(note)
        day, start = moment.date() if clock.has_date else day, moment.time()
    if start and not day:
        text = "The file gives no date, or one whose day and month cannot be told apart."
        notes.append(Note("no-start-date", text))
    return Header(facts.format or name, day, start), notes


def steadied(stamps: Stamps, values: FloatArray) -> tuple[FloatArray, BoolArray, list[Note]]:
    """Seconds without wild stamps and without jumps of the clock, and which rows are no repeats."""
    times_s, is_new = stamps.seconds(), np.ones(len(values), dtype=bool)
    if stamps.clock.zero and not stamps.column.clock:
        times_s[times_s == 0] = np.nan
    is_known = np.isfinite(times_s)
    if is_known.all():
        return times_s, is_new, _steady(times_s, values, is_new, stamps.clock)
    known_s, known_new = times_s[is_known], is_new[is_known]
    notes = _steady(known_s, values[is_known], known_new, stamps.clock)
    times_s[is_known] = known_s
    # A row without a stamp goes with the one above it.
    counts = np.diff(np.flatnonzero(is_known), prepend=0, append=len(values))
    return times_s, np.repeat(np.append(True, known_new), counts), notes


def _steady(times_s: FloatArray, values: FloatArray, is_new: BoolArray, clock: Clock) -> list[Note]:
    steps_s = np.diff(times_s)
    is_jump = steps_s < -_SHORTEST_JUMP_S
    if clock.is_local:
        is_jump |= (steps_s > _HOUR_S - _SHORTEST_JUMP_S) & (steps_s < _HOUR_S + _SHORTEST_JUMP_S)
    del steps_s
    rows, notes = np.flatnonzero(is_jump) + 1, []
    if len(rows) > _MOST_JUMPS:
        raise _out_of_order()
    for row in rows.tolist():
        step_s = times_s[row] - times_s[row - 1]
        after_s = times_s[min(row + 1, len(times_s) - 1)] - times_s[row - 1]
        if not is_new[row] or -_SHORTEST_JUMP_S <= step_s < _HOUR_S - _SHORTEST_JUMP_S:
            continue
        if step_s < 0 and (after_s >= 0 or row == len(times_s) - 1):
            times_s[row] = times_s[row - 1] + max(after_s, 0)
        elif step_s < 0 and (row == 1 or times_s[row] >= times_s[row - 2]):
            times_s[row - 1] = times_s[row]
        elif step_s < 0 and _repeats(times_s, values, row):
            is_new[row:] &= times_s[row:] > times_s[row - 1]
            notes.append(REPEATED_ROWS)
        elif clock.is_local and abs(abs(step_s) - _HOUR_S) < _SHORTEST_JUMP_S:
            times_s[row:] -= np.sign(step_s) * _HOUR_S
            text = "The time column jumps by one hour, which was taken as a change of the clocks."
            notes.append(Note("clock-change", text))
        elif clock.is_local and abs(step_s + DAY_S) < _HOUR_S:
            # The date is the start's on every row.
            times_s[row:] += DAY_S
        elif clock.zero and step_s < -_HOUR_S:
            raise _out_of_order()
        else:
            times_s[row:] -= step_s
            text = "The time column jumps back, so a pause there cannot be seen."
            notes.append(Note("clock-reset", text))
    return notes


def _repeats(times_s: FloatArray, values: FloatArray, row: int) -> bool:
    again = values[row : row + 40]
    return any(
        np.mean(values[first : first + len(again)] == again) > 0.7
        for first in np.flatnonzero(times_s[:row] == times_s[row])[:200]
    )


def _out_of_order() -> RecordingError:
    return RecordingError(
        "The rows are not in the order of their times. Export the recording again, or sort the "
        "rows by their time."
    )
