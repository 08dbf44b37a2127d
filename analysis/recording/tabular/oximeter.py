"""A table that holds an oximeter's readings."""

import numpy as np

from analysis.arrays import FloatArray, IntArray
from analysis.notes import Note
from analysis.recording.channels.leads import LOWEST_RATE_HZ
from analysis.recording.channels.saturation import LONGEST_READING_STEP_S
from analysis.recording.errors import RecordingError
from analysis.recording.header import Channel
from analysis.recording.limits import check_duration
from analysis.recording.opened_file import Given, Source, Track
from analysis.recording.tabular import names
from analysis.recording.tabular.oximeter_columns import (
    by_numbers_note,
    find_pulse,
    named_saturations,
    oximeter_columns,
)
from analysis.recording.tabular.sample_clock import usual_step
from analysis.recording.tabular.stamps import Stamps, find_stamps, header_at, steadied
from analysis.recording.tabular.table import Clock, Column, Table

_SPO2 = Channel("SpO2", "spo2", 1.0, "%")
_PULSE = Channel("Pulse", "other", 1.0, "bpm")


def reading_stamps(table: Table, given: Given) -> Stamps | None:
    """The time of each row, by a column or else by a rate at which an oximeter can write."""
    if stamps := next(filter(None, map(_in_seconds, find_stamps(table))), None):
        return stamps
    fs = table.facts.fs or given.fs
    if not fs or (fs >= LOWEST_RATE_HZ and not named_saturations(table)):
        return None
    return Stamps(Column("time", np.arange(table.row_count) / fs), 1.0, Clock())


def read_oximeter(table: Table, saturation: Column, stamps: Stamps | None, given: Given) -> Source:
    if stamps is None:
        raise RecordingError(
            f"{table.facts.subject} holds an oximeter's readings, but not their times. Export it "
            "with the time of each reading, or give the number of readings a second as the rate."
        )
    times_s, is_new, notes = steadied(stamps, saturation.values)
    rows = np.flatnonzero(is_new & np.isfinite(times_s))
    times_s = _spread(np.maximum.accumulate(times_s[rows]))
    step_s = float(np.median(np.diff(times_s))) if len(rows) > 1 else np.inf
    if step_s > LONGEST_READING_STEP_S:
        raise RecordingError(
            f"{table.facts.subject} holds an oximeter's reading every {step_s:,.0f} s, too seldom "
            "to show desaturations. Export a reading every 1 to 4 s."
        )
    duration_s = float(times_s[-1] - times_s[0] + step_s)
    check_duration(duration_s)
    header, start = header_at("oximeter", table.facts, stamps.clock, times_s[0], given.time_zone)
    pulse = find_pulse(table, saturation)
    tracks = [
        _each_second(column, channel, rows, times_s - times_s[0], step_s)
        for column, channel in ((saturation, _SPO2), (pulse, _PULSE))
        if column
    ]
    if not names.says_spo2(saturation) and saturation.label != given.spo2_column:
        notes.append(by_numbers_note(saturation))
    if untimed := np.count_nonzero(np.isnan(stamps.column.values) & (saturation.values > 0)):
        text = f"Readings without a time that can be read were left out: {untimed:,}."
        notes.append(Note("lines-skipped", text))
    return Source(
        header=header, duration_s=duration_s, notes=(*start, *notes), tracks=tuple(tracks)
    )


def tracks_beside(
    table: Table, rows: IntArray, times_s: FloatArray, given: Given
) -> tuple[Track, ...]:
    """What may be an oximeter's in a heart's table, of which these rows lie at these times."""
    tracks = []
    for column in oximeter_columns(table, given.spo2_column):
        # An oximeter is slower than the heart, and can fill only some rows, or rows of its own.
        own = rows[0] + np.flatnonzero(np.isfinite(column.values[rows[0] : rows[-1] + 1]))
        if len(own) < 2:
            own = rows
        own_s = np.interp(own, rows, times_s)
        step_s = float(np.clip(np.median(np.diff(own_s)), 2.0, LONGEST_READING_STEP_S))
        channel = (
            Channel(column.label, "spo2", 1.0, "%")
            if names.says_spo2(column)
            else Channel(column.label, "other", 1.0, column.unit)
        )
        tracks.append(_each_second(column, channel, own, own_s, step_s))
    return tuple(tracks)


def _in_seconds(stamps: Stamps) -> Stamps | None:
    if stamps.unit_s:
        return stamps
    step = usual_step(stamps.column.values)
    unit_s = next(
        (unit for unit in (1.0, 1e-3) if 0.02 < step * unit <= LONGEST_READING_STEP_S), None
    )
    is_time = unit_s and names.says_time(stamps.column)
    return Stamps(stamps.column, unit_s, stamps.clock) if is_time else None


def _spread(times_s: FloatArray) -> FloatArray:
    """A spreadsheet drops the seconds: rows with one stamp are spread until the next."""
    stamps_s, firsts, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(stamps_s) < 3 or np.median(counts) < 2:
        return times_s
    tick_s = np.median(np.diff(stamps_s))
    step_s = tick_s / np.maximum(counts, np.median(counts))
    # The first stamp's rows are the last of its minute.
    stamps_s[0] += tick_s - counts[0] * step_s[0]
    within = np.arange(len(times_s)) - np.repeat(firsts, counts)
    return np.sort(np.repeat(stamps_s, counts) + within * np.repeat(step_s, counts))


def _each_second(
    column: Column, channel: Channel, rows: IntArray, times_s: FloatArray, step_s: float
) -> Track:
    """Each reading is held until the next, but not across missing rows."""
    seconds = np.arange(int(np.ceil(times_s[-1] + step_s - 1e-3)))
    latest = np.maximum(np.searchsorted(times_s, seconds + 0.5, side="right") - 1, 0)
    is_fresh = np.abs(seconds - times_s[latest]) < max(step_s + 0.4, 1.4)
    values = np.where(is_fresh, column.values[rows][latest], np.nan)
    return Track(
        channel=channel,
        sample_count=len(values),
        read=lambda first, stop: values[first:stop],
    )
