"""A table of events as text: a row for each, with its name, its start, and its duration or end.

Any CSV is read so, and the text of DOMINO, Noxturnal, RemLogic and Polyman.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta, tzinfo

from analysis.datasets.lab_scoring import names, stamps
from analysis.datasets.lab_scoring.bounds import MOST_CELLS, MOST_ENTRIES, check_count, collect
from analysis.datasets.lab_scoring.contents import DAY_S, UNKNOWN, Mark, Sheet, Start
from analysis.datasets.lab_scoring.stamps import Stamp
from analysis.datasets.lab_scoring.table_cells import Numbers
from analysis.datasets.lab_scoring.table_layout import (
    FIRST_LINES,
    UNITS_S,
    Column,
    Layout,
    cells_of,
    find_layout,
    is_domino,
    settings_in,
)
from analysis.datasets.lab_scoring.timeline import seconds_from
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.text import to_number
from analysis.user_text import quoted

Row = list[str]

_LINE_END = re.compile(r"\r\n?|\n")
_START_KEYS = ("start time", "startzeit", "recording start", "recording start time")
_DATE_KEYS = ("recording date", "study date", "start date")


def is_event_table(text: str) -> bool:
    return find_layout(_LINE_END.split(text, FIRST_LINES)) is not None


def read_event_table(text: str, zone: tzinfo | None) -> Sheet:
    first_lines = _LINE_END.split(text, FIRST_LINES)[:FIRST_LINES]
    layout = find_layout(first_lines)
    settings = settings_in(first_lines[: layout.first_row if layout else 20])
    title = "DOMINO text" if is_domino(settings) else "CSV of events"
    if layout is None:
        if is_domino(settings) and not any(map(_has_a_name, first_lines)):
            # Its SpO2, or a list of events of which the night had none.
            return Sheet(format=title, marks=[])
        raise RecordingError(
            "This is not a scoring that can be read. Export the events and stages as EDF+ "
            "annotations, or as a CSV with the columns event, start and duration."
        )
    check_count(max(text.count("\n"), text.count("\r")), MOST_ENTRIES, "lines")
    check_count(text.count(layout.delimiter), MOST_CELLS, "cells")
    lines = _LINE_END.split(text)
    layout = _with_units(layout, lines)
    rows: list[Row] = []
    marks = collect(_named(lines, layout, settings, rows))
    return _timed(Sheet(format=title, marks=marks), rows, layout, settings, zone)


def _has_a_name(line: str) -> bool:
    return line[:1].isdecimal() and re.search(r"[^\W\d]{3}", line) is not None


def _with_units(layout: Layout, lines: list[str]) -> Layout:
    """Noxturnal has a second row of headings, such as "[],[],[],[s]"."""
    cells = cells_of("".join(lines[layout.first_row :][:1]), layout.delimiter)
    if not re.fullmatch(r"\[.*\]", _cell(cells, layout.start)):
        return layout
    units_s = {index: UNITS_S.get(cell.strip("[]")) for index, cell in enumerate(cells)}

    def with_unit(column: Column) -> Column:
        return replace(column, unit_s=units_s.get(column.index) or column.unit_s)

    return replace(
        layout,
        first_row=layout.first_row + 1,
        start=with_unit(layout.start),
        duration=layout.duration and with_unit(layout.duration),
        end=layout.end and with_unit(layout.end),
    )


def _cell(row: Row, column: Column | None) -> str:
    return row[column.index] if column and column.index < len(row) else ""


def _named(
    lines: list[str], layout: Layout, settings: dict[str, str], rows: list[Row]
) -> Iterator[Mark]:
    """The marks without their times. Each one's cells are added to ``rows``."""
    is_profile = is_domino(settings) and "N2" in map(names.stage, _listed(settings))
    is_staging = is_profile or "stage" in layout.names[0].heading.lower()
    meaning_of = names.stage_meaning if is_staging else names.meaning
    heading = lines[layout.first_row - 1] if layout.width else None
    for number, line in enumerate(lines[layout.first_row :], layout.first_row + 1):
        row = cells_of(line, layout.delimiter)
        if line.startswith("#") or not any(row) or line == heading:
            continue
        labels = [names.tidy(cell) for c in layout.names if (cell := _cell(row, c))] or [""]
        name = next((each for each in labels if meaning_of(each) != UNKNOWN), labels[0])
        fault = ""
        if layout.width and any(row[layout.width :]):
            fault = (
                f"Line {number} has more cells than there are headings. If its numbers have "
                "decimal commas, save the table with semicolons between the cells."
            )
            if to_number(name) is not None:
                raise RecordingError(fault)
        rows.append(row)
        yield Mark(name, 0, None, meaning_of(name) if name else None, number, fault)


def _listed(settings: dict[str, str]) -> list[str]:
    return re.split(r"[,;\t]", settings.get("events list", ""))


def _timed(
    sheet: Sheet, rows: list[Row], layout: Layout, settings: dict[str, str], zone: tzinfo | None
) -> Sheet:
    wanted = [index for index, mark in enumerate(sheet.marks) if mark.meaning]
    columns = (layout.start, layout.duration, layout.end)
    numbers = Numbers([_cell(rows[index], column) for index in wanted for column in columns])
    epoch_s = numbers.parse(settings.get("rate", "")) if is_domino(settings) else None
    marks, by_clock = list(sheet.marks), {}
    for index in wanted:
        try:
            begins, duration_s = _times(rows[index], layout, numbers)
        except ValueError as error:
            fault = marks[index].fault or f"Line {marks[index].line} {error}"
            marks[index] = marks[index]._replace(fault=fault)
            continue
        start_s = 0 if isinstance(begins, Stamp) else begins
        marks[index] = marks[index]._replace(start_s=start_s, duration_s=duration_s or epoch_s)
        if isinstance(begins, Stamp):
            by_clock[index] = begins
    stated = _stated_start(settings, zone)
    sheet = replace(sheet, marks=marks, start=stated)
    if not by_clock:
        for mark, row in [(marks[i], rows[i]) for i in wanted if not marks[i].fault][:1]:
            # A time of day beside the elapsed seconds tells when those begin.
            beside = stamps.parse_stamp(_cell(row, layout.clock))
            if beside and not _is_elapsed([beside], mark.start_s):
                start = stamps.start_at(_dated(beside, row, layout), zone)
                return replace(sheet, start=start.earlier(mark.start_s))
        return sheet
    clocks = list(by_clock.values())
    if "elapsed" in layout.start.heading.lower():
        seconds = [stamp.clock_s for stamp in clocks]
    elif _is_elapsed(clocks, 0):
        seconds = [stamp.clock_s for stamp in clocks]
        text = "The times begin at 00:00:00, and were read as elapsed."
        sheet = replace(sheet, notes=(Note("elapsed-times", text),))
    else:
        seconds, first_row = stamps.on_one_clock(clocks, zone)
        sheet, lead_s = _from_stated_start(sheet, first_row)
        seconds = [each + lead_s for each in seconds]
    for index, start_s in zip(by_clock, seconds, strict=True):
        marks[index] = marks[index]._replace(start_s=start_s)
    return sheet


def _is_elapsed(clocks: list[Stamp], first_s: float) -> bool:
    clocks_s = [stamp.clock_s for stamp in clocks]
    is_dated = any(stamp.day for stamp in clocks)
    return not is_dated and abs(min(clocks_s) - first_s) < 1 and max(clocks_s) < DAY_S / 2


def _dated(stamp: Stamp, row: Row, layout: Layout) -> Stamp:
    return stamp if stamp.day else stamp._replace(day=_cell(row, layout.date)[:30])


def _times(row: Row, layout: Layout, numbers: Numbers) -> tuple[Stamp | float, float | None]:
    """A row's start and duration. Raises ValueError with the end of a sentence about its line."""

    def seconds(column: Column) -> float:
        value = numbers.parse(cell := _cell(row, column))
        if value is None or not math.isfinite(value * column.unit_s):
            raise ValueError(
                f"has {quoted(cell, 30)} under {quoted(column.heading, 40)}. Give seconds from the "
                "recording's start, or a time such as 23:41:05."
            )
        return value * column.unit_s

    span = stamps.parse_span(_cell(row, layout.start))
    start = _dated(span[0], row, layout) if span else seconds(layout.start)
    if span and span[1]:
        return start, stamps.seconds_apart(span[0], span[1])
    if layout.duration and not numbers.is_absent(cell := _cell(row, layout.duration)):
        # Hours, or only minutes and seconds.
        clock = stamps.parse_stamp(cell) or stamps.parse_stamp(f"0:{cell.zfill(5)}")
        return start, clock.clock_s if clock and ":" in cell else seconds(layout.duration)
    if layout.end and not numbers.is_absent(cell := _cell(row, layout.end)):
        if isinstance(start, Stamp) and (end := stamps.parse_stamp(cell)):
            return start, stamps.seconds_apart(start, end)
        if isinstance(start, Stamp):
            raise ValueError(f"ends at {quoted(cell, 30)}. Give a time such as 23:41:05.")
        return start, seconds(layout.end) - start
    return start, None


def _stated_start(settings: dict[str, str], zone: tzinfo | None) -> Start:
    day = next((settings[key] for key in _DATE_KEYS if key in settings), "")
    written = (settings.get(key, "") for key in (*_START_KEYS, *_DATE_KEYS))
    stamp = next(filter(None, map(stamps.parse_stamp, written)), None)
    # A date with dots looks like a time.
    if stamp and (stamp.day or stamp != stamps.parse_stamp(day)):
        return stamps.start_at(stamp._replace(day=stamp.day or day), zone)
    return Start(days=tuple(stamps.possible_dates(day).values()))


def _from_stated_start(sheet: Sheet, first_row: Start) -> tuple[Sheet, float]:
    """The sheet with its start, and how long after that the first row comes."""
    stated = sheet.start
    if stated.time is not None:
        lead_s = seconds_from(stated, first_row, -3600)
        if -3600 <= lead_s < DAY_S:
            # The rows' dates are the surer, since they show their order at midnight.
            start = first_row.earlier(lead_s) if first_row.days else stated
            return replace(sheet, start=start, is_by_clock=True), lead_s
    days = first_row.days or stated.days
    if not first_row.days and first_row.time and first_row.time.hour < 12:
        # The recording may have begun before midnight.
        days += tuple(day + timedelta(days=1) for day in days)
    start = Start(first_row.time, days)
    return replace(sheet, start=start, is_by_clock=True, is_start_stated=False), 0
