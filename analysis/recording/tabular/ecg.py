"""A table that holds an ECG."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analysis.arrays import BoolArray, FloatArray
from analysis.notes import Note
from analysis.recording.channels.labels import classify
from analysis.recording.channels.leads import LOWEST_RATE_HZ
from analysis.recording.channels.samples import Span, spanned
from analysis.recording.errors import MissingDetailError, Preview, RecordingError
from analysis.recording.evidence.qrs_shape import POSSIBLE_BPM, is_ecg_at, samples_per_beat
from analysis.recording.header import Channel
from analysis.recording.limits import check_duration, check_limit
from analysis.recording.opened_file import Given, Source, Track, gaps_note
from analysis.recording.tabular import names
from analysis.recording.tabular.oximeter import tracks_beside
from analysis.recording.tabular.oximeter_columns import oximeter_columns
from analysis.recording.tabular.sample_clock import Sampling, find_sampling, usual_step
from analysis.recording.tabular.stamps import Stamps, find_stamps, header_at, steadied
from analysis.recording.tabular.table import Column, Table

_MOST_TRIED = 16
_FEWEST_IN_A_PACKET = 8
_PREVIEW_BEATS = 6


def signal_columns(table: Table) -> list[Column]:
    return [
        column
        for column in table.columns
        if not (column.clock or column.direction or names.says_time(column))
        and len(column.sample)
        and np.mean(np.isfinite(column.values[:: table.row_count // 999 | 1])) > 0.2
    ]


def named_leads(table: Table) -> list[Column]:
    return [column for column in signal_columns(table) if names.says_ecg(column)]


def leads_by_shape(table: Table) -> list[Column]:
    """The columns that look like an ECG, and are named as nothing else."""
    free = [
        column
        for column in signal_columns(table)
        if not (names.says_another_measure(column) or names.says_intervals(column))
    ]
    return [column for column in free[:_MOST_TRIED] if samples_per_beat(column.values)]


def unpacked(table: Table) -> Table | None:
    """One sample a row, from a table whose rows are packets: a stamp, and its samples."""
    signals, stamps = signal_columns(table), find_stamps(table)
    in_cells = [column for column in signals if len(column.more) >= _FEWEST_IN_A_PACKET - 1]
    stems = {column.name.rstrip("0123456789[]_ ") for column in signals} - {""}
    if in_cells:
        first, parts = in_cells[0], [in_cells[0].values, *in_cells[0].more]
    elif len(signals) >= _FEWEST_IN_A_PACKET and len(stems) <= 1:
        first, parts = signals[0], [column.values for column in signals]
        # The leads of one moment each look like an ECG by themselves.
        if any(samples_per_beat(values) for values in parts[:3]):
            return None
    else:
        return None
    grid = np.column_stack(parts)
    rows, places = np.nonzero(np.isfinite(grid))
    lead = replace(first, values=grid[rows, places], more=())
    if not stamps or not samples_per_beat(lead.values):
        return None
    beside = [each.column for each in stamps]
    if in_cells:
        beside += [column for column in oximeter_columns(table, None) if not column.more]
    once = [replace(c, values=np.where(places == 0, c.values[rows], np.nan)) for c in beside]
    return Table((*once, lead), table.facts)


def read_ecg(table: Table, leads: list[Column], given: Given) -> Source:
    found = find_stamps(table)
    sampling, is_new, notes = _sampling(table, found, leads, given)
    check_limit("rate_hz", sampling.fs, "The ECG is sampled at", "Hz")
    if given.channel is None and not any(
        names.says_ecg(lead) or is_ecg_at(lead.values, sampling.fs) for lead in leads
    ):
        raise RecordingError(
            f"{table.facts.subject} holds no ECG and no RR intervals: at {sampling.fs:.5g} Hz, "
            f"{names.listed(leads)} has no QRS complexes. If it is the ECG all the same, check the "
            "rate, or head the column “ECG”."
        )
    count = table.row_count if is_new is None else int(is_new.sum())
    lengths = np.diff(sampling.firsts, append=count)
    starts = sampling.firsts + np.cumsum(sampling.lost)
    spans = [Span(*map(int, each)) for each in zip(starts, sampling.firsts, lengths, strict=True)]
    check_duration(spans[-1].stop / sampling.fs)
    if sampling.lost.any():
        notes.append(gaps_note(float(sampling.lost.sum() / sampling.fs), len(spans) - 1))
    wall = found[0] if found and found[0].clock.zero else None
    first_s = _first(wall.column.values) * (wall.unit_s or 1) if wall else 0.0
    header, start_notes = header_at(
        "ECG text", table.facts, wall.clock if wall else None, first_s, given.time_zone
    )

    def track(column: Column) -> Track:
        kind = classify(column.name, column.unit)
        kind = "ecg" if column in leads else "other" if kind == "ecg" else kind
        text = f"“{column.label}” is not named as an ECG. It looks like one, and was taken."
        is_guess = kind == "ecg" and not names.says_ecg(column) and given.channel is None
        return Track(
            channel=Channel(column.label, kind, sampling.fs, column.unit),
            sample_count=spans[-1].stop,
            read=spanned(
                _reader(column.values if is_new is None else column.values[is_new]), spans
            ),
            notes=(Note("lead-guessed", text),) if is_guess else (),
        )

    tracks = {c.label: track(c) for c in [*leads, *signal_columns(table)]}
    # An oximeter's readings can stand in a few of the rows only.
    sparse = [c for c in table.columns if c not in leads and np.isnan(c.values).mean() > 0.8]
    if sparse:
        stored = np.append(np.arange(0, count - 1, math.ceil(sampling.fs / 4)), count - 1)
        lost = np.cumsum(sampling.lost)[np.searchsorted(sampling.firsts, stored, "right") - 1]
        rows = stored if is_new is None else np.flatnonzero(is_new)[stored]
        held = tracks_beside(Table(tuple(sparse)), rows, (stored + lost) / sampling.fs, given)
        tracks |= {each.channel.label: each for each in held}
    return Source(
        header=header,
        duration_s=spans[-1].stop / sampling.fs,
        notes=(*start_notes, *notes),
        tracks=tuple(tracks.values()),
    )


def preview_of(column: Column) -> Preview:
    length = samples_per_beat(column.values)
    count = int(min(_PREVIEW_BEATS * length, 6000)) if length else 1500
    first = max(0, (len(column.values) - count) // 2)
    shown = column.values[first : first + count]
    values = tuple(shown[np.isfinite(shown)].astype(float).tolist())
    return Preview(column.label, values, "samples", len(column.values), length)


def _reader(values: FloatArray) -> Callable[[int, int], FloatArray]:
    return lambda first, stop: values[first:stop]


def _first(values: FloatArray) -> float:
    return float(values[np.argmax(np.isfinite(values) & (values != 0))] if values[0] != 0 else 0)


def _sampling(
    table: Table, found: list[Stamps], leads: list[Column], given: Given
) -> tuple[Sampling, BoolArray | None, list[Note]]:
    """By the stamps, else as the file states, else as the user says."""
    lead, stated_hz = leads[0], table.facts.fs or _rate_column(table)
    timed = _by_stamps(table, found, lead)
    if timed is None:
        fs = stated_hz or given.fs
        if fs is None:
            raise MissingDetailError(
                f"{table.facts.subject} holds ECG samples, but does not say how many a second. "
                "Give the sampling rate: it is in the device's settings or its manual.",
                "rate",
                [preview_of(lead)],
            )
        timed = _by_counter(table, fs), None, [] if stated_hz else [_checked_rate(lead, fs)]
    if given.fs and abs(given.fs / timed[0].fs - 1) > 0.01:
        text = (
            f"The file gives its own rate, {timed[0].fs:.5g} Hz, so {given.fs:g} Hz was not used."
        )
        timed[2].append(Note("rate-ignored", text))
    return timed


def _rate_column(table: Table) -> float | None:
    rates = [c.sample for c in table.columns if names.says_rate(c.name) and len(c.sample)]
    return next((float(hz[0]) for hz in rates if np.ptp(hz) == 0 and hz[0] > 0), None)


def _checked_rate(lead: Column, fs: float) -> Note:
    length = samples_per_beat(lead.values)
    bpm = 60 * fs / length if length else None
    if bpm and not POSSIBLE_BPM[0] <= bpm <= POSSIBLE_BPM[1]:
        raise MissingDetailError(
            f"At {fs:g} Hz, the heart would beat {bpm:,.0f} times a minute. Give the true "
            "sampling rate.",
            "rate",
            [preview_of(lead)],
        )
    text = f"The file states no sampling rate. It was read at {fs:g} Hz, as given"
    return Note("rate-given", text + (f": about {bpm:.0f} beats a minute." if bpm else "."))


def _by_counter(table: Table, fs: float) -> Sampling:
    """A counter of the samples, even one that wraps, shows which were dropped."""
    for column in filter(names.says_counter, table.columns):
        steps = np.diff(column.values)
        if np.mean(steps == 1) > 0.8 and np.isfinite(steps).all():
            rows = np.flatnonzero(steps != 1)
            highest = float(column.values.max())
            lost = (steps[rows] - 1) % (highest - column.values.min() + 1)
            is_gap = (lost > 0) & ((steps[rows] > 0) | (highest + 1 in (16, 256, 4096, 65_536)))
            firsts = np.append(0, rows[is_gap] + 1)
            return Sampling(fs, firsts, np.append(0, np.minimum(lost[is_gap], 2**40)).astype(int))
    return Sampling.even(fs)


def _by_stamps(
    table: Table, found: list[Stamps], lead: Column
) -> tuple[Sampling, BoolArray | None, list[Note]] | None:
    usable = [each for stamps in found if (each := _with_unit(stamps, lead))]
    if not usable:
        return None
    # A sensor's own stamps are finer than a phone's, but can stand still or begin again.
    wall = usable[0]
    stamps = next((each for each in usable[1:] if _agrees(each, wall)), wall)
    times_s, is_new, notes = steadied(stamps, lead.values)
    sampling = find_sampling(times_s if is_new.all() else times_s[is_new])
    if sampling is None:
        return None
    if sampling.error_s > 5 + 0.005 * table.row_count / sampling.fs:
        raise RecordingError(
            f"{table.facts.subject} holds an ECG whose stamps show no steady sampling rate: they "
            f"stray by {sampling.error_s:,.0f} s. Export it again, or delete the time columns "
            "and give the rate."
        )
    if sampling.fs != round(sampling.fs):
        notes.append(Note("rate-measured", f"By its stamps, the ECG has {sampling.fs:.2f} Hz."))
    return sampling, None if is_new.all() else is_new, notes


def _agrees(stamps: Stamps, wall: Stamps) -> bool:
    rows = np.linspace(0, len(wall.column.values) - 1, 500).astype(int)
    own_s, wall_s = (each.column.values[rows] * (each.unit_s or 1) for each in (stamps, wall))
    apart_s = (own_s - wall_s)[np.isfinite(own_s - wall_s)]
    return wall.clock.zero is not None and len(apart_s) > 0 and np.ptp(apart_s) < 120


def _with_unit(stamps: Stamps, lead: Column) -> Stamps | None:
    """Stamps that name no unit have the one that gives the ECG a heart's pace."""
    if stamps.unit_s:
        return stamps
    step = usual_step(stamps.column.values)
    if stamps.is_counter or names.says_counter(stamps.column) or not step:
        return None
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        fs = 1 / (step * unit_s)
        if LOWEST_RATE_HZ <= fs <= 10_000:
            length = samples_per_beat(lead.values)
            # Without beats to go by, only seconds and milliseconds are usual enough.
            is_usual = names.says_time(stamps.column) and unit_s >= 1e-3
            is_right = 35 <= 60 * fs / length <= 150 if length else is_usual
            return replace(stamps, unit_s=unit_s) if is_right else None
    return None
