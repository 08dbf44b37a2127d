"""A table that holds the time, or the sample's number, of each beat."""

import numpy as np

from analysis.arrays import BoolArray, FloatArray
from analysis.notes import Note
from analysis.recording.errors import MissingDetailError, Preview
from analysis.recording.evidence import heartbeat
from analysis.recording.evidence.qrs_shape import POSSIBLE_BPM
from analysis.recording.limits import check_duration
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular import names
from analysis.recording.tabular.oximeter import tracks_beside
from analysis.recording.tabular.rr_list import PULSE_CAUTION, unexplained_columns
from analysis.recording.tabular.stamps import Stamps, find_stamps, header_at, steadied
from analysis.recording.tabular.table import Table

# WFDB's codes for beats, and for what else its listings hold.
_BEAT_CODES = [*"NLRBAaJSVrFejnE/fQ?"]
_OTHER_CODES = [*'+~|"x![]()ptu`^sT*D=@', ""]
# Whole numbers without a unit pass as milliseconds only if that gives a sleeper's heart rate.
# The numbers of samples at 500 Hz or less do not.
_SLEEPING_RR_MS = (667, 1500)
_SAMPLES_A_BEAT = (25, 10_000)


def read_beat_times(table: Table, given: Given) -> Source | None:
    """None unless a column rises as beats do."""
    is_beat = _beat_rows(table)
    for stamps in find_stamps(table):
        if given.channel not in (None, stamps.column.label):
            continue
        rows = np.flatnonzero(is_beat & np.isfinite(stamps.column.values))
        values = stamps.column.values[rows].astype(float)
        if len(values) < 3 or not _are_beats(table, stamps, values, given):
            continue
        found = _unit(table, stamps, values, given)
        if found is None:
            continue
        unit_s, note = found
        own = Stamps(stamps.column.rows(rows), unit_s, stamps.clock)
        times_s, is_new, notes = steadied(own, np.diff(values, append=np.nan))
        is_kept = is_new & np.isfinite(times_s)
        times_s, firsts = np.unique(times_s[is_kept], return_index=True)
        rr_s = np.diff(times_s)
        if len(rr_s) < 2 or heartbeat.objection_to_size(rr_s):
            continue
        # Times since 1970, or since midnight, do not begin near 0.
        is_elapsed = 0 <= times_s[0] < (12 * 3600 if table.facts.start_time else 60)
        origin_s = 0.0 if is_elapsed and not stamps.clock.zero else float(times_s[0])
        check_duration(times_s[-1] - origin_s)
        header, start = header_at("RR list", table.facts, stamps.clock, origin_s, given.time_zone)
        is_pulse = table.facts.is_pulse or names.says_optical(stamps.column.name)
        return Source(
            header=header,
            duration_s=float(times_s[-1] - origin_s),
            notes=(note, *start, *notes),
            tracks=tracks_beside(table, np.sort(rows[is_kept][firsts]), times_s - origin_s, given),
            beats_s=times_s - origin_s,
            cautions=(PULSE_CAUTION,) if is_pulse else (),
        )
    return None


def _beat_rows(table: Table) -> BoolArray:
    for column in table.columns:
        if column.words is not None:
            is_beat = np.isin(column.words, _BEAT_CODES)
            if (
                is_beat.mean() > 0.5
                and np.mean(is_beat | np.isin(column.words, _OTHER_CODES)) > 0.99
            ):
                return is_beat
    return np.ones(table.row_count, dtype=bool)


def _are_beats(table: Table, stamps: Stamps, values: FloatArray, given: Given) -> bool:
    """A timer's ticks rise too, but keep to a grid, and stand beside what was measured."""
    steps = np.diff(values)
    usual = float(np.median(steps))
    if usual <= 0 or np.ptp(steps) < 1e-6 * usual:
        return False
    if names.says_beats(stamps.column) or given.channel is not None:
        return True
    off_grid = np.abs(steps / usual - np.round(steps / usual))
    ticks = np.cumsum(np.round(steps / usual))
    strays = values[1:] - values[0] - ticks * (values[-1] - values[0]) / max(ticks[-1], 1)
    wander = np.ptp(np.percentile(strays, [5, 95]))
    if len(steps) > 60 and (np.percentile(off_grid, 90) < 0.004 or wander < 0.5 * usual):
        return False
    rr = np.diff(stamps.column.values, prepend=np.nan) / usual
    others = unexplained_columns(table, stamps.column, rr)
    return not any(map(names.says_another_measure, others)) and (
        len(others) == 0 or np.percentile(off_grid, 75) > 0.02
    )


def _unit(
    table: Table, stamps: Stamps, values: FloatArray, given: Given
) -> tuple[float, Note] | None:
    steps, column = np.diff(values), stamps.column
    usual, unit_s = float(np.median(steps)), stamps.unit_s
    if (
        unit_s is None
        and np.all(values % 1 == 0)
        and _SAMPLES_A_BEAT[0] <= usual <= _SAMPLES_A_BEAT[1]
    ):
        is_index = names.says_counter(column) or names.says_beats(column)
        is_ms = names.says_time(column) or (
            not (is_index or given.fs) and _SLEEPING_RR_MS[0] <= usual <= _SLEEPING_RR_MS[1]
        )
        if not (is_ms and heartbeat.units_per_second(steps)):
            return _by_rate(table, stamps, steps, given)
    if unit_s is None:
        unit_s = next((u for u in (1, 1e-3, 1e-6, 1e-9) if 0.25 <= usual * u <= 2.5), None)
    if unit_s is None:
        return None
    unit = {1: " in seconds", 1e-3: " in milliseconds"}.get(unit_s, "") * (not column.clock)
    return unit_s, Note("beat-times", f"The numbers rise, and were read as beat times{unit}.")


def _by_rate(table: Table, stamps: Stamps, steps: FloatArray, given: Given) -> tuple[float, Note]:
    fs, usual = table.facts.fs or given.fs, float(np.median(steps))
    if fs and POSSIBLE_BPM[0] <= 60 * fs / usual <= POSSIBLE_BPM[1]:
        text = f"The numbers were read as the beats' samples at {fs:g} Hz"
        return 1 / fs, Note("beat-times", f"{text}: about {60 * fs / usual:.0f} beats a minute.")
    cause = (
        f"At {fs:g} Hz, the heart would beat {60 * fs / usual:,.0f} times a minute."
        if fs
        else f"{table.facts.subject} holds the sample numbers of beats, but not their rate."
    )
    shown = tuple(steps[:300].tolist())
    raise MissingDetailError(
        f"{cause} Give the ECG's sampling rate; for milliseconds, that is 1000.",
        "rate",
        [Preview(stamps.column.label, shown, "intervals", int(steps.sum()), usual)],
    )
