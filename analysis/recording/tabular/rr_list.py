"""A table that holds the intervals between beats."""

import re
from dataclasses import replace

import numpy as np

from analysis.arrays import FloatArray, IntArray
from analysis.notes import Note
from analysis.recording.channels.labels import millivolts_per_unit
from analysis.recording.errors import (
    MissingDetailError,
    Preview,
    RecordingError,
    UnknownContentError,
)
from analysis.recording.evidence import heartbeat
from analysis.recording.limits import check_duration, check_interval_count
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular import names
from analysis.recording.tabular.beat_clock import (
    MismatchError,
    Timed,
    check_not_a_timer,
    reconcile,
    unit_of,
)
from analysis.recording.tabular.beat_flags import flagged_rows
from analysis.recording.tabular.oximeter import tracks_beside
from analysis.recording.tabular.stamps import Stamps, find_stamps, header_at, steadied
from analysis.recording.tabular.table import FEWEST_ROWS, Column, Table
from analysis.user_text import quoted

PULSE_CAUTION = Note(
    "optical-pulse",
    "The intervals are an optical pulse's, not an ECG's. Movement and the pulse's travel time "
    "blur them, and the method was not tested on such intervals.",
)
_FILLERS = (0, -1, 65_535, 65.535)
_MOST_COPIES = 4


def interval_columns(table: Table) -> list[Column]:
    """Those whose size is right, and whose name and unit say nothing else."""
    sized = [
        column
        for column in table.columns
        if not (column.clock or names.says_ecg(column) or names.says_another_measure(column))
        and millivolts_per_unit(column.unit) is None
        and heartbeat.units_per_second(_without_fillers(column.sample, column))
    ]
    if named := [column for column in sized if names.says_intervals(column)]:
        return [column for column in named if not column.direction] or named
    # A counter or a time column can have the right size too; a flag has a value or two.
    free = [column for column in sized if not column.direction and not names.says_time(column)]
    alone = len([column for column in table.columns if not column.direction]) == 1
    free = free or [column for column in sized if alone and not column.direction]
    return [column for column in free if len(np.unique(column.sample)) > 2 or alone]


def behaves(column: Column) -> bool:
    return not heartbeat.objection_to_behaviour(_without_fillers(_roughly_seconds(column), column))


def choose_intervals(table: Table, columns: list[Column]) -> Column:
    """The one column; the user's choice is asked for if they differ."""
    overflow = _overflow(table, columns[0])
    rivals = [column for column in columns[1:] if column not in overflow]
    first_s = _roughly_seconds(columns[0])
    if any(
        not np.allclose(_roughly_seconds(c), first_s, atol=2e-3, equal_nan=True) for c in rivals
    ):
        choices = [columns[0], *rivals]
        raise MissingDetailError(
            f"Several columns could hold the RR intervals: {names.listed(choices)}. Name one as "
            "the channel.",
            "channel",
            [_preview(column) for column in choices[:12]],
        )
    return columns[0]


def read_intervals(table: Table, column: Column, given: Given) -> Source:
    check_interval_count(int(np.sum(column.values > 0)))
    values, rows, notes = _flattened(table, column)
    rr_s, unit_note = _in_seconds(table, column, values)
    stamps = _clock_of(table, column, rr_s, rows)
    try:
        if stamps:
            times_s, is_new, clock_notes = steadied(stamps, values)
            rr_s, rows, times_s = rr_s[is_new], rows[is_new], times_s[is_new]
            is_whole = bool(np.all(values % 1 == 0)) and names.seconds_per_unit(column) != 1 / 1024
            if not (names.says_intervals(column) or given.channel):
                check_not_a_timer(times_s)
            timed = reconcile(
                times_s, rr_s, may_be_1024ths=is_whole, is_beat_by_beat=table.facts.is_beat_by_beat
            )
        else:
            count, clock_notes = _without_copies(table, rr_s, rows)
            if count < len(rr_s) and len(table.text_rows) == 1:
                # That line was the copy's heading.
                notes = [note for note in notes if note.code != "lines-skipped"]
            rr_s, rows = rr_s[:count], rows[:count]
            timed = Timed(np.cumsum(rr_s), 0.0, [])
        _check_behaviour(table, column, rr_s, is_timed=stamps is not None, given=given)
    except MismatchError as error:
        raise (RecordingError if names.says_intervals(column) else UnknownContentError)(
            f"{table.facts.subject} holds no ECG and no RR intervals: the numbers in "
            f"{quoted(column.label, 40)} {error}. {table.facts.advice}"
        ) from None
    if not any(note.code == unit_note.code for note in timed.notes):
        notes.insert(0, unit_note)

    start_s, lead_s = timed.origin_s, 0.0
    if stamps and stamps.clock.zero:
        # A stamp of whole seconds says no more than that, unless the first interval is a gap.
        first_s = np.floor(times_s[np.argmax(np.isfinite(times_s))] + 1e-3)
        start_s = (
            first_s if abs(first_s - start_s) <= min(rr_s[0], 1.5) + 1.1 else np.round(start_s)
        )
    elif stamps and table.facts.start_time and 1e-3 < start_s < 12 * 3600:
        lead_s = start_s
    header, start_notes = header_at(
        "RR list", table.facts, stamps.clock if stamps else None, start_s, given.time_zone
    )
    ends_s = lead_s + timed.ends_s
    check_duration(float(ends_s[-1]))
    is_flagged = flagged_rows(table)[rows]
    if is_flagged.any():
        text = f"The device marked {is_flagged.sum():,} beats as unreliable. They are not scored."
        notes.append(Note("beats-flagged", text))
    is_pulse = table.facts.is_pulse or names.says_optical(column.name)
    return Source(
        header=header,
        duration_s=float(ends_s[-1]),
        notes=(*notes, *start_notes, *clock_notes, *timed.notes),
        tracks=tracks_beside(table, rows, ends_s, given),
        beats_s=np.append(lead_s, ends_s[~is_flagged]),
        cautions=(PULSE_CAUTION,) if is_pulse else (),
    )


def unexplained_columns(table: Table, column: Column, rr_s: FloatArray) -> list[Column]:
    """Other measurements: all but flags, clocks, counters, and these intervals in another form."""

    def restates(other: Column) -> bool:
        both = np.isfinite(other.values * rr_s) & (other.values * rr_s > 0)
        forms = (other.values[both] / rr_s[both], other.values[both] * rr_s[both])
        is_telling = bool(both.any() and np.std(rr_s[both]) > 0.02)
        return is_telling and any(np.median(np.abs(f / np.median(f) - 1)) < 0.01 for f in forms)

    return [
        other
        for other in table.columns
        if other is not column
        and not (other.clock or other.direction)
        and len(np.unique(other.sample)) > 5
        and not restates(other)
    ]


def _preview(column: Column) -> Preview:
    values = _without_fillers(column.values[:1000], column)[:300]
    return Preview(column.label, tuple(values.tolist()), "intervals")


def _without_fillers(values: FloatArray, column: Column) -> FloatArray:
    values = values[np.isfinite(values) & ~np.isin(values, _FILLERS)]
    return values * 1e-3 if names.seconds_per_unit(column) == 1e-6 else values


def _roughly_seconds(column: Column) -> FloatArray:
    return column.values / (
        heartbeat.units_per_second(_without_fillers(column.sample, column)) or 1
    )


def _overflow(table: Table, column: Column) -> list[Column]:
    """The columns to its right that take a packet's second and later intervals."""
    found: list[Column] = []
    stem = re.sub(r"[\W_]*\d+$", "", column.name)
    for other in table.columns[table.columns.index(column) + 1 :]:
        last = found[-1] if found else column
        has, had = (np.isfinite(c.values) & ~np.isin(c.values, _FILLERS) for c in (other, last))
        is_same_name = re.sub(r"[\W_]*\d+$", "", other.name) in ("", stem)
        if not is_same_name or other.words is not None or has.sum() > 0.95 * had.sum() > 0:
            break
        usual = (
            np.median(other.values[has]) / np.median(last.values[had])
            if had.any() and has.any()
            else 1
        )
        if np.any(has & ~had) or not 0.3 < usual < 3:
            break
        found.append(other)
    return found


def _flattened(table: Table, column: Column) -> tuple[FloatArray, IntArray, list[Note]]:
    """Every interval in its order, and its row."""
    parts = [column.values, *column.more, *(other.values for other in _overflow(table, column))]
    grid, notes = np.column_stack(parts).astype(float), []
    is_filler = np.isin(grid, _FILLERS)
    rows, places = np.nonzero((grid > 0) & ~is_filler)
    is_bad = np.isnan(grid[:, 0]) | ((grid[:, 0] < 0) & ~is_filler[:, 0])
    if any(names.says_time(other) and other is not column for other in table.columns):
        # Beside a stamp, an empty cell is a moment without a beat.
        is_bad &= np.isin(np.arange(len(grid)), table.text_rows) | (grid[:, 0] < 0)
    elif is_filler[:, 0].mean() > 0.25:
        is_bad |= is_filler[:, 0]
    elif is_filler[:, 0].any():
        text = f"{is_filler[:, 0].sum():,} placeholders, such as 0 or 65535, were left out."
        notes.append(Note("fillers", text))
    bad = np.flatnonzero(is_bad)
    if len(bad) > max(2, 0.1 * len(grid)) or len(rows) < FEWEST_ROWS:
        first = f", the first being line {table.line_of(int(bad[0]))}" if len(bad) else ""
        raise RecordingError(
            f"{len(grid) - len(np.unique(rows)):,} lines hold no RR interval{first}. Export the "
            "list again, with one interval on each line."
        )
    if len(bad):
        text = f"Lines without an interval were left out: {len(bad):,}"
        notes.append(Note("lines-skipped", f"{text}, from line {table.line_of(int(bad[0]))}."))
    return grid[rows, places], rows, notes


def _in_seconds(table: Table, column: Column, values: FloatArray) -> tuple[FloatArray, Note]:
    stated = names.seconds_per_unit(column)
    if stated in (1e-6, 1 / 1024):
        return values * stated, Note("rr-unit", f"The RR intervals were read in {column.unit}.")
    unit = heartbeat.units_per_second(values) or 1
    other = values / unit * (1000 if unit == 1000 else 0.001)
    if np.mean((other > 0.3) & (other < 2)) > 0.05:
        raise RecordingError(
            "The list mixes seconds and milliseconds. Export it again with one unit."
        )
    text = f"The RR intervals were read as {'seconds' if unit == 1 else 'milliseconds'}."
    return values / unit, Note("rr-unit", text)


def _clock_of(table: Table, column: Column, rr_s: FloatArray, rows: IntArray) -> Stamps | None:
    """With a stamp for each interval."""
    for stamps in find_stamps(table):
        is_named = names.says_time(stamps.column)
        if stamps.column is column or (stamps.is_counter and not is_named):
            continue
        own = stamps.column.rows(rows)
        unit_s = stamps.unit_s or unit_of(own.values, rr_s)
        is_even = len(np.unique(np.diff(own.values[:999]).round(9))) <= 2
        if unit_s is None and is_even and not names.says_counter(stamps.column):
            # Far too quick for beats, in seconds or in milliseconds.
            unit_s = 1.0 if np.ptp(own.sample) < len(rows) else 1e-3
        if unit_s:
            return replace(stamps, column=own, unit_s=unit_s)
    return None


def _without_copies(table: Table, rr_s: FloatArray, rows: IntArray) -> tuple[int, list[Note]]:
    """How many intervals come before a copy of the list, raw or corrected."""
    again, ends_s = heartbeat.repeats_from(rr_s), np.cumsum(rr_s)
    for heading in np.searchsorted(rows, table.text_rows[:20]).tolist():
        is_half = (
            len(rr_s) > 100 and heading and abs(ends_s[heading - 1] / ends_s[-1] - 0.5) < 0.002
        )
        if (is_half and len(table.text_rows) <= 3) or (again and abs(heading / again - 1) < 0.05):
            again = heading
    if again is None:
        return len(rr_s), []
    if len(rr_s) > (_MOST_COPIES + 0.5) * again:
        text = f"The same {again:,} intervals come over and over, as no heart's do. All were read."
        return len(rr_s), [Note("rows-repeated", text)]
    text = f"The list is given again from line {table.line_of(int(rows[again]))}, as it is or "
    return again, [Note("rows-repeated", text + "corrected. Only the first was read.")]


def _check_behaviour(
    table: Table, column: Column, rr_s: FloatArray, *, is_timed: bool, given: Given
) -> None:
    is_named = names.says_intervals(column) or given.channel is not None
    if objection := heartbeat.objection_to_size(rr_s):
        raise MismatchError(f"are no heart's intervals: {objection}")
    if is_timed or table.facts.is_beat_by_beat:
        return
    if objection := heartbeat.objection_to_behaviour(rr_s, is_named=is_named):
        advice = "" if is_named else ". If they are intervals all the same, head the column “RR”"
        raise MismatchError(f"are not beat by beat: {objection}{advice}")
    if not is_named and len(unexplained_columns(table, column, _roughly_seconds(column))) > 1:
        raise MissingDetailError(
            f"{table.facts.subject} holds several measurements, and names none as RR intervals. "
            f"If {quoted(column.label)} holds them, name it as the channel.",
            "channel",
            [_preview(column)],
        )
