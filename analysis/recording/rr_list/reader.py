"""Lists of RR intervals, as Holter software and chest straps export them."""

import re
from pathlib import Path

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.contents import Header, RecordingError
from analysis.recording.labels import make_unique
from analysis.recording.limits import check_duration
from analysis.recording.rr_list.table import FEWEST_ROWS, Table, no_recording, parse_table
from analysis.recording.rr_list.timing import clock_stamps, find_dropouts, numeric_stamps
from analysis.recording.source import Source
from analysis.recording.text import decode, printable, to_number

_LARGEST_FILE_BYTES = 48 * 2**20
_MOST_LINES = 1_000_000
_RR_NAME = re.compile(r"(?<![a-z])(r-?ri?|nni?|ibi|ppi)(?![a-z])|interval", re.I)
_ECG_NAME = re.compile(r"ecg|ekg|(?<![a-z])[mµu]v(?![a-z])", re.I)
_CONTROL_CODE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_THOUSANDS = re.compile(r"[1-9][0-9]?[.,][0-9]{3}")


def open_rr_list(path: Path, column: str | None = None) -> Source:
    table = parse_table(_read_text(path))
    names = make_unique(printable(n) or f"column {i}" for i, n in enumerate(table.names, 1))
    columns = {name: [row[i] for row in table.rows] for i, name in enumerate(names)}
    numbers = {name: _numbers(cells) for name, cells in columns.items()}
    name = _interval_column(numbers, column)
    if name is None:
        return _open_beat_times(path, numbers)

    rr_s, notes = _intervals_s(columns[name], numbers[name])
    good = rr_s > 0
    notes += _unreadable(table, np.flatnonzero(~good).tolist())
    rr_s = rr_s[good]
    check_duration(float(rr_s.sum()))
    lines = [" ".join(row) for row, keep in zip(table.rows, good, strict=True) if keep]
    others = (numeric_stamps(values[good], rr_s) for key, values in numbers.items() if key != name)
    stamps = clock_stamps(lines, rr_s[0]) or next(filter(None, others), None)
    header = Header(format="RR list")
    if stamps:
        if stamps.times_s[-1] - stamps.times_s[0] < 0.3 * rr_s.sum() - 3_605:
            raise _samples_not_intervals()
        lost_s, timing_notes = find_dropouts(stamps, rr_s)
        rr_s, notes = rr_s + lost_s, notes + timing_notes
        if stamps.start_time and not stamps.start_date:
            text = "The list gives no date, or one whose day and month cannot be told apart."
            notes.append(Note("no-start-date", text))
        header = Header("RR list", stamps.start_date, stamps.start_time)
    return _source(path, header, np.concatenate(([0.0], np.cumsum(rr_s))), notes)


def _read_text(path: Path) -> str:
    with path.open("rb") as file:
        start = decode(file.read(4096))
        if len(_CONTROL_CODE.findall(start)) > 0.02 * len(start):
            raise no_recording()
        file.seek(0)
        raw = file.read(_LARGEST_FILE_BYTES + 1)
    if len(raw) > _LARGEST_FILE_BYTES or max(raw.count(b"\n"), raw.count(b"\r")) > _MOST_LINES:
        raise RecordingError(
            "The text file is too long to be a list of RR intervals. If it holds ECG samples, "
            "export them as EDF."
        )
    return decode(raw)


def _source(path: Path, header: Header, beats_s: FloatArray, notes: list[Note]) -> Source:
    check_duration(float(beats_s[-1]))
    return Source(
        header=header,
        duration_s=float(beats_s[-1]),
        files=(path,),
        notes=tuple(dict.fromkeys(notes)),
        beats_s=beats_s,
    )


def _samples_not_intervals() -> RecordingError:
    return RecordingError(
        "The text file holds ECG samples, not RR intervals. Export the ECG as EDF or WFDB."
    )


def _numbers(cells: list[str]) -> FloatArray:
    numbers = np.array([to_number(cell) for cell in cells], dtype=float)
    numbers[np.abs(numbers) > 1e15] = np.nan
    return numbers


def _units_per_second(values: FloatArray) -> int | None:
    """1 or 1,000 if these can be the intervals of a human heart."""
    positive = values[values > 0]
    if len(positive) < max(FEWEST_ROWS, 0.5 * len(values)):
        return None
    return next((unit for unit in (1, 1000) if 0.25 <= np.median(positive) / unit <= 2.5), None)


def _is_rising(values: FloatArray) -> bool:
    steps = np.diff(values)
    return bool(np.all(steps >= 0) and np.any(steps > 0))


def _interval_column(numbers: dict[str, FloatArray], chosen: str | None) -> str | None:
    fitting = [name for name, values in numbers.items() if _units_per_second(values)]
    if chosen is not None:
        if chosen not in fitting:
            choices = ", ".join(fitting) or "none"
            raise RecordingError(f"“{chosen}” is no column of RR intervals. These are: {choices}.")
        return chosen
    named = [name for name in fitting if _RR_NAME.search(name)]
    if not named and any(_ECG_NAME.search(name) for name in numbers):
        raise _samples_not_intervals()
    # A counter or a time column can have the right size too; a flag is constant.
    varying = [
        name
        for name in fitting
        if not (_is_rising(numbers[name]) and np.ptp(numbers[name]) > numbers[name][0])
        and len(np.unique(numbers[name])) > (2 if len(fitting) > 1 else 0)
    ]
    candidates = named or varying
    in_seconds = [numbers[name] / (_units_per_second(numbers[name]) or 1) for name in candidates]
    if any(
        not np.allclose(other, in_seconds[0], atol=2e-3, equal_nan=True) for other in in_seconds
    ):
        raise RecordingError(
            f"Several columns could hold the RR intervals: {', '.join(candidates)}. Delete the "
            "others, or name one as the channel."
        )
    return candidates[0] if candidates else None


def _intervals_s(cells: list[str], values: FloatArray) -> tuple[FloatArray, list[Note]]:
    # A spreadsheet writes 1020 as "1,020" among values such as "812".
    grouped = np.array([bool(_THOUSANDS.fullmatch(cell)) for cell in cells])
    if np.any(values[~grouped] >= 250) and not np.any(
        (values[~grouped] % 1 > 0) & (values[~grouped] < 3)
    ):
        values = np.where(grouped, values * 1000, values)
    unit = _units_per_second(values) or 1
    other = values / unit * (1000 if unit == 1000 else 0.001)
    if np.mean((other > 0.3) & (other < 2)) > 0.05:
        raise RecordingError(
            "The list mixes seconds and milliseconds. Export it again with one unit."
        )
    text = f"The RR intervals were read as {'seconds' if unit == 1 else 'milliseconds'}."
    return values / unit, [Note("rr-unit", text)]


def _unreadable(table: Table, bad_rows: list[int]) -> list[Note]:
    lines = sorted(table.skipped_lines + [table.line_numbers[row] for row in bad_rows])
    if len(lines) > max(2, 0.1 * len(table.rows)):
        raise RecordingError(
            f"{len(lines):,} lines hold no RR interval, the first being line {lines[0]}. "
            "Export the list again, with one interval on each line."
        )
    if not lines:
        return []
    text = f"Lines without an interval were left out: {len(lines):,}, from line {lines[0]}."
    return [Note("lines-skipped", text)]


def _open_beat_times(path: Path, numbers: dict[str, FloatArray]) -> Source:
    """A list of the beats' times instead of the intervals between them."""
    for name, values in numbers.items():
        steps = np.diff(values)
        unit = _units_per_second(steps) if _is_rising(values) and np.ptp(steps) > 1e-6 else None
        if unit and "sample" not in name.casefold():
            read_as = "seconds" if unit == 1 else "milliseconds"
            note = Note(
                "beat-times", f"The numbers rise, and were read as beat times in {read_as}."
            )
            # Times since 1970, or since midnight, do not begin near 0.
            origin = values[0] if not 0 <= values[0] / unit < 60 else 0
            return _source(path, Header("RR list"), np.unique(values - origin) / unit, [note])
    raise RecordingError(
        "The file is not a recording: no column of it holds RR intervals, in milliseconds or "
        "seconds. Export the intervals (not the heart rate), or the ECG as EDF."
    )
