"""Which of a JSON file's series is the recording."""

import re
from pathlib import Path

from analysis.notes import Note
from analysis.recording.channels.labels import is_pulse_rate
from analysis.recording.errors import RecordingError, UnknownContentError
from analysis.recording.formats.json.pieces import JsonPieces
from analysis.recording.formats.json.series import Collection
from analysis.recording.limits import check_size, check_structure
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular import ecg, names
from analysis.recording.tabular.clock_text import parse_moment
from analysis.recording.tabular.oximeter_columns import oximeter_columns
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import FEWEST_ROWS, Column, Facts, Table
from analysis.recording.text import decode, open_as_text

_LARGEST_FILE_BYTES = 2**28
# 96 hours at 125 Hz in packets of 16 have 46 million values, and 8 million objects and lists.
_MOST_VALUES = 80_000_000
_MOST_CONTAINERS = 9_000_000


def is_json(start: bytes) -> bool:
    return bool(re.match(r'\s*(\{\s*"|\[\s*(\{|[-0-9.]+\s*,))', decode(start)))


def open_json(path: Path, given: Given) -> Source:
    check_size(path, _LARGEST_FILE_BYTES, "JSON")
    _check_counts(path)
    found, notes = _collect(path)
    columns = {key: s.column() for key, s in found.series.items() if len(s) >= FEWEST_ROWS}
    key = given.channel if given.channel in columns else _likeliest(columns)
    if key is None:
        held = f", but {names.listed(list(columns.values()))}" if columns else ""
        raise UnknownContentError(
            f"The JSON file holds no ECG and no RR intervals{held}. {Facts.advice}"
        )
    column = columns[key]
    beside = [
        c for c in columns.values() if c is not column and len(c.values) == len(column.values)
    ]
    stamps = found.series[key].stamp_columns() or list(filter(names.says_time, beside))
    pulses = [c for c in beside if names.says_spo2(column) and is_pulse_rate(c.name)]
    saturations = [c for c in oximeter_columns(Table(tuple(beside)), None) if c not in pulses]
    apart = Table(tuple(c for c in columns.values() if c is not column and c not in beside))
    has_spo2 = any(map(names.says_spo2, (column, *beside)))
    if not has_spo2 and (unread := oximeter_columns(apart, None)):
        text = (
            f"The JSON file may hold an SpO2 as a series of its own, which was left out: "
            f"{names.listed(unread)}. Export the SpO2 as a separate file."
        )
        notes = (*notes, Note("oximeter-left-out", text))
    start = parse_moment(found.start or "")
    facts = Facts("The JSON file", "JSON", *start, found.fs, notes=notes)
    return read_table(Table((*stamps, column, *saturations, *pulses), facts), path, given)


def _check_counts(path: Path) -> None:
    """Counting is far quicker than decoding."""
    values = containers = 0
    with path.open("rb") as file:
        while block := file.read(2**22):
            values += block.count(b",") + block.count(b"\n")
            containers += block.count(b"{") + block.count(b"[")
            check_structure(values, _MOST_VALUES, "values and lines")
            check_structure(containers, _MOST_CONTAINERS, "objects and lists")


def _collect(path: Path) -> tuple[Collection, tuple[Note, ...]]:
    found = Collection()
    with open_as_text(path) as file:
        pieces = JsonPieces(file)
        try:
            for piece in pieces:
                found.add(piece)
        except RecordingError:
            raise
        except ValueError as error:
            raise RecordingError("The JSON file is cut off or damaged. Export it again.") from error
    text = "The JSON file's last line is cut off. The lines before it were read."
    return found, (Note("truncated-file", text),) if pieces.is_cut_off else ()


def _likeliest(columns: dict[str, Column]) -> str | None:
    def looks_like_ecg(column: Column) -> bool:
        return bool(ecg.leads_by_shape(Table((column,))))

    longest = dict(sorted(columns.items(), key=lambda pair: -len(pair[1].values))[:4])
    tests = (
        (names.says_ecg, columns),
        (names.says_intervals, columns),
        (names.says_spo2, columns),
        (lambda column: not column.name, columns),
        (looks_like_ecg, longest),
    )
    return next((key for fits, among in tests for key, c in among.items() if fits(c)), None)
