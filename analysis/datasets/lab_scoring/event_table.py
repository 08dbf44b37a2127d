"""A CSV of events: a row for each, with its name, its start, and its duration or its end."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time

from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.contents import DAY_S, Mark, Sheet, seconds_of_day
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.text import printable, to_number

# For each role, its headings without their units, the surest first.
_HEADINGS = {
    "name": "event name,event concept,event,events,annotation,annotations,description,name,label,"
    "event type,type,trial type,kind,text,ereignis,stage,sleep stage",
    "start": "start,onset,start time,starttime,onset time,begin,beginning,from,elapsed,"
    "elapsed time,time,clock time,timestamp,anfang,beginn,startzeit,zeit",
    "duration": "duration,dur,length,dauer",
    "end": "end,end time,endtime,stop,stop time,to,ende,endzeit",
}
_UNITS_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
_CLOCK = re.compile(
    r"(?:\S+[ T])?([0-9]{1,2}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?) ?(?:([AP])\.?M\.?)?",
    re.IGNORECASE,
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")
_GROUPED_WITH_POINTS = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?")
_LONGEST_PREAMBLE_LINES = 100


@dataclass(frozen=True)
class _Column:
    index: int
    heading: str
    unit_s: float


@dataclass(frozen=True)
class _Layout:
    line_index: int
    delimiter: str
    columns: dict[str, _Column]
    #: Every column that can name an event: some tables give a family in one and a type in another.
    name_indexes: list[int]


def is_event_table(text: str) -> bool:
    return _find_layout(text.splitlines()) is not None


def read_event_table(text: str, start_time: time | None) -> Sheet:
    lines = text.splitlines()
    layout = _find_layout(lines)
    if layout is None:
        raise RecordingError(
            "This is not a scoring that can be read. It must be EDF+ annotations, XML of NSRR or "
            "Profusion, Sleepware RML, or a CSV with the columns event, start and duration."
        )
    rows = list(_rows(lines, layout))
    cells = {role: [row[c.index] for _, row in rows] for role, c in layout.columns.items()}
    decimal_mark = _decimal_mark([c for role in cells.keys() - {"name"} for c in cells[role]])
    zero_s, notes = _time_zero(cells["start"], layout.columns["start"], start_time)

    def seconds(role: str, number: int, row: list[str]) -> float | None:
        column = layout.columns.get(role)
        if column is None or (not row[column.index] and role != "start"):
            return None
        cell = row[column.index]
        if (clock_s := _clock_s(cell)) is not None:
            return clock_s if role == "duration" else (clock_s - zero_s + 3600) % DAY_S - 3600
        if (value := _number(cell, decimal_mark)) is None:
            raise RecordingError(
                f"Line {number} has “{cell[:30]}” under “{column.heading}”. Give seconds from the "
                "recording's start, or a time such as 23:41:05."
            )
        return value * column.unit_s

    marks = []
    for number, row in rows:
        labels = [row[index] for index in layout.name_indexes if row[index]] or [""]
        name = next((each for each in labels if names.meaning(each, DAY_S)), labels[0])
        if names.meaning(name, DAY_S) is None:
            marks.append(Mark(name, 0, None, None))
            continue
        start_s, duration_s = seconds("start", number, row) or 0, seconds("duration", number, row)
        if duration_s is None and (end_s := seconds("end", number, row)) is not None:
            duration_s = end_s - start_s
        marks.append(Mark(name, start_s, duration_s, names.meaning(name, DAY_S)))
    return Sheet(format="CSV of events", marks=marks, notes=notes)


def _find_layout(lines: list[str]) -> _Layout | None:
    for line_index, line in enumerate(lines[:_LONGEST_PREAMBLE_LINES]):
        for delimiter in ",;\t|":
            headings = _cells(line[:2000].lstrip("# "), delimiter)
            columns = {role: _columns(role, headings) for role in _HEADINGS}
            if columns["name"] and columns["start"]:
                # Beside an event, a stage only says in which sleep it fell.
                named = [c for c in columns["name"] if "stage" not in c.heading.lower()]
                first = {role: found[0] for role, found in columns.items() if found}
                indexes = [column.index for column in named or columns["name"]]
                return _Layout(line_index, delimiter, first, indexes)
    return None


def _columns(role: str, headings: list[str]) -> list[_Column]:
    found: dict[str, _Column] = {}
    for index, heading in enumerate(headings):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|hh:mm\S*", " ", heading)
        words = re.findall(r"[^\W_]+", spaced.casefold())
        unit = words.pop() if len(words) > 1 and words[-1] in _UNITS_S else "s"
        key = " ".join(word for word in words if word != "in")
        found.setdefault(key, _Column(index, heading, _UNITS_S[unit]))
    return [found[key] for key in _HEADINGS[role].split(",") if key in found]


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise RecordingError(f"The table is damaged ({error}). Export it again.") from error
    return [printable(cell) for cell in cells]


def _rows(lines: list[str], layout: _Layout) -> Iterator[tuple[int, list[str]]]:
    width = len(_cells(lines[layout.line_index], layout.delimiter))
    for number, line in enumerate(lines[layout.line_index + 1 :], layout.line_index + 2):
        row = _cells(line, layout.delimiter)
        if line.startswith("#") or not any(row) or line == lines[layout.line_index]:
            continue
        if any(row[width:]):
            raise RecordingError(
                f"Line {number} has more cells than there are headings. If its numbers have "
                "decimal commas, save the table with semicolons between the cells."
            )
        yield number, row + [""] * (width - len(row))


def _decimal_mark(cells: list[str]) -> str | None:
    """None where the table does not show it: 1,234 is then either a thousand or one."""
    for mark, grouped in ((".", _GROUPED_WITH_POINTS), (",", _GROUPED)):
        for cell in cells:
            ends_in_fraction = re.search(rf"{re.escape(mark)}[0-9]+$", cell)
            if ends_in_fraction and ":" not in cell and not grouped.fullmatch(cell):
                return mark
    return None


def _number(cell: str, decimal_mark: str | None) -> float | None:
    cell = re.sub(r"(?<=[0-9])[ '’](?=[0-9]{3})| ?(s|sec)$", "", cell)
    if _GROUPED.fullmatch(cell) and decimal_mark != ",":
        return to_number(cell.replace(",", ""))
    if _GROUPED_WITH_POINTS.fullmatch(cell) and decimal_mark == ",":
        return to_number(cell.replace(".", ""))
    return to_number(cell)


def _clock_s(cell: str) -> float | None:
    found = _CLOCK.fullmatch(cell)
    if found is None:
        return None
    hour = int(found[1]) % 12 + 12 * (found[4] in "Pp") if found[4] else int(found[1])
    return hour * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def _time_zero(
    starts: list[str], column: _Column, start_time: time | None
) -> tuple[float, tuple[Note, ...]]:
    """Which value of a column of hh:mm:ss is the recording's start."""
    clocks_s = [clock_s for cell in starts if (clock_s := _clock_s(cell)) is not None]
    if not clocks_s or "elapsed" in column.heading.lower():
        return 0, ()
    if start_time is None:
        text = (
            "The table gives times of day, and the recording's start is not known, so they are "
            "counted from its first row."
        )
        # The night begins after the longest pause on the clock's face.
        ordered = sorted(clocks_s)
        pauses = [(b - a) % DAY_S for a, b in zip([ordered[-1], *ordered], ordered, strict=False)]
        return ordered[pauses.index(max(pauses))], (Note("unplaced", text),)
    zero_s = seconds_of_day(start_time)
    if min(clocks_s) == 0 and max(clocks_s) < DAY_S / 2:
        return 0, (Note("elapsed-times", "The times begin at 00:00:00, and were read as elapsed."),)
    text = f"The times were read as times of day, in a recording that starts at {start_time:%X}."
    return zero_s, (Note("clock-times", text),)
