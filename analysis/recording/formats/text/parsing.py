"""From a text file to its table, a block at a time."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import BoolArray, FloatArray
from analysis.recording.channels.labels import make_unique
from analysis.recording.errors import unknown_format
from analysis.recording.formats.text.cells import bare, is_missing, numbers_in, with_thousands
from analysis.recording.formats.text.layout import Layout
from analysis.recording.formats.text.text_file import TextFile
from analysis.recording.limits import (
    check_interval_count,
    check_limit,
    check_signal_count,
    check_structure,
)
from analysis.recording.tabular.clock_text import StampReader
from analysis.recording.tabular.names import named_column
from analysis.recording.tabular.table import FEWEST_ROWS, LONG_TABLE_ROWS, Column, Table

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_MOST_CELLS_AT_ONCE = 2**22
# A cell takes two bytes. A table with far more cells than its file has bytes is mostly blank.
_CELLS_OF_ANY_FILE = 10_000_000
_MOST_EXTRA_COLUMNS = 32
_NO_ROW = re.compile(rb"#(?![A-Z/0]+[!?]?[\s,;])|%|//|[ \t,;|]*\n")


def parse_table(
    file: TextFile, layout: Layout, first_line: int, line_count: int, *, only_start: bool = False
) -> Table:
    blocks: Iterable[str] = islice(file.blocks(first_line), 1 if only_start else None)
    if layout.is_across:
        blocks, line_count = _one_on_each_line(blocks, layout.separator)
        layout = Layout("\x1f", layout.preamble, layout.names[:1], [], [], [0])
    elif only_start:
        blocks = list(blocks)
        line_count = sum(block.count("\n") for block in blocks)
    builder = _Builder(layout, line_count, _CELLS_OF_ANY_FILE + file.path.stat().st_size)
    for block in blocks:
        builder.add(block)
    return replace(builder.table(), first_line=first_line + 1)


def _one_on_each_line(blocks: Iterable[str], separator: str) -> tuple[list[str], int]:
    found, count = [], 0
    for block in blocks:
        found.append(re.sub(f"[\n\t{separator}]+", "\n", block.strip()) + "\n")
        check_interval_count(count := count + found[-1].count("\n"))
    return found, count


class _Builder:
    """A long table keeps only the columns that its usual row fills."""

    def __init__(self, layout: Layout, line_count: int, most_cells: int) -> None:
        self._layout, self._capacity, self._most_cells = layout, line_count, most_cells
        self._is_long = line_count > LONG_TABLE_ROWS
        self._stamps = {group[0]: (group, StampReader()) for group in layout.stamps}
        self._in_stamps = {place for group in layout.stamps for place in group}
        # By the column, and the place of a number within its cell.
        self._values: dict[tuple[int, int], FloatArray] = {}
        self._words: dict[int, NDArray[np.object_]] = {}
        self._passed_over = [np.zeros(0, dtype=int)]
        self._text_rows = [np.zeros(0, dtype=int)]
        self._count = 0
        self._wanted = sorted({*layout.numeric, *self._in_stamps})
        check_signal_count(len(self._wanted))
        self._check_room(len(self._wanted))

    def _check_room(self, column_count: int) -> None:
        cells = column_count * self._capacity
        check_limit("text_values", cells, "The table holds", "values")
        check_structure(cells, self._most_cells, "cells, most of them empty")

    def add(self, block: str) -> None:
        widest = max(self._wanted[-1] + 1, len(self._layout.names)) + _MOST_EXTRA_COLUMNS
        if not self._is_long and block.count("\n") * widest > _MOST_CELLS_AT_ONCE:
            middle = block.rfind("\n", 0, len(block) // 2) + 1 or block.find("\n") + 1
            self.add(block[:middle])
            self.add(block[middle:])
            return
        frame, is_blank = self._frame(block)
        self._passed_over.append(self._count + np.cumsum(~is_blank)[is_blank])
        frame = frame[~is_blank] if is_blank.any() else frame
        rows = slice(self._count, self._count + len(frame))
        if rows.stop > self._capacity:
            raise unknown_format()
        if len(frame) == 0:
            return
        has_text, has_number = np.zeros((2, len(frame)), dtype=bool)
        for place in frame.columns:
            if place in self._stamps:
                group, reader = self._stamps[place]
                parts = [_as_bytes(frame[each]) for each in group]
                joined = reduce(lambda a, b: np.strings.add(np.strings.add(a, b" "), b), parts)
                numbers = reader.read(joined)[:, None]
            elif place in self._in_stamps:
                continue
            else:
                numbers, is_text = self._numbers(frame[place], place, rows)
                has_text |= is_text
            for order, values in enumerate(numbers.T):
                self._store((place, order), rows, values)
            if place == self._wanted[0]:
                has_number = np.isfinite(numbers[:, 0])
                has_text |= (place in self._stamps) & ~has_number & frame[place].notna().to_numpy()
        self._text_rows.append(self._count + np.flatnonzero(has_text & ~has_number))
        self._count = rows.stop

    def _frame(self, block: str) -> tuple["DataFrame", BoolArray]:
        """A row for each line, and which of them are blank or a comment."""
        import pandas as pd

        separator = self._layout.separator
        if separator == " ":
            block = block.replace("\t", " ")
            while "  " in block:
                block = block.replace("  ", " ")
            block = block.replace("\n ", "\n").removeprefix(" ")
        raw = block.encode(errors="replace")
        letters = np.frombuffer(raw, np.uint8)
        ends = np.flatnonzero(letters == ord("\n"))
        starts = np.concatenate(([0], ends[:-1] + 1))
        marks = np.diff(np.searchsorted(np.flatnonzero(letters == ord(separator)), ends), prepend=0)
        is_blank = ends - starts == marks
        is_odd = np.isin(letters[starts], list(b"#%/")) | (letters[ends - 1] == ord(" ")) & (
            letters[starts] == ord(" ")
        )
        is_blank[is_odd] = [bool(_NO_ROW.match(raw, at)) for at in starts[is_odd].tolist()]
        width = max(self._wanted[-1] + 1, len(self._layout.names))
        width = max(
            width, min(int(marks[~is_blank].max(initial=0)) + 1, width + _MOST_EXTRA_COLUMNS)
        )
        # The first line sets the width, and ``usecols`` cuts longer ones to it.
        raw = separator.join(map(str, range(width))).encode() + b"\n" + raw
        options: dict[str, Any] = {
            "sep": separator,
            "usecols": self._wanted if self._is_long else range(width),
            "dtype": dict.fromkeys(map(str, self._in_stamps), object),
            "decimal": "," if self._layout.has_decimal_commas and self._is_long else ".",
            "index_col": False,
            "skip_blank_lines": False,
            "skipinitialspace": separator != " ",
            "low_memory": False,
        }
        # An unpaired quotation mark would swallow the lines after it.
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
            try:
                frame = pd.read_csv(io.BytesIO(raw), quoting=quoting, **options)
            except (ValueError, OverflowError):
                continue
            if len(frame) == len(ends):
                return frame.rename(columns=int), is_blank
        raise unknown_format()

    def _numbers(self, cells: "Series", place: int, rows: slice) -> tuple[FloatArray, BoolArray]:
        """A row of numbers for each cell, and which cells are text."""
        if cells.dtype.kind in "fiub":
            return cells.to_numpy(float)[:, None], np.zeros(len(cells), dtype=bool)
        codes, distinct = cells.factorize()
        # The last stands for an empty cell, whose code is -1.
        words = [*(bare(str(cell)) for cell in distinct), ""]
        numbers = numbers_in(words)[:, : 1 if self._is_long else None]
        self._check_room(numbers.shape[1])
        is_text = np.isnan(numbers[:, 0]) & ~np.array([is_missing(word) for word in words])
        if place not in self._layout.numeric and is_text.any():
            if place not in self._words:
                self._check_room(len(self._values) + len(self._words) + 1)
                self._words[place] = np.full(self._capacity, "", dtype=object)
            self._words[place][rows] = np.array(words, dtype=object)[codes]
        return numbers[codes], is_text[codes]

    def _store(self, key: tuple[int, int], rows: slice, values: FloatArray) -> None:
        values = np.where(np.abs(values) < 1e20, values, np.nan)
        if key not in self._values:
            if key[0] not in self._wanted and np.isnan(values).all():
                return
            self._check_room(len(self._values) + len(self._words) + 1)
            is_long_number = self._is_long and key[0] not in self._stamps
            is_small = is_long_number and Column("", values).fits_single_precision
            self._values[key] = np.full(self._capacity, np.nan, np.float32 if is_small else float)
        self._values[key][rows] = values

    def table(self) -> Table:
        text_rows, count = np.concatenate(self._text_rows), self._count
        # A footer is no part of the table.
        while len(text_rows) and text_rows[-1] == count - 1:
            text_rows, count = text_rows[:-1], count - 1
        if count < FEWEST_ROWS:
            raise unknown_format()
        places = sorted({place for place, _ in self._values} | set(self._words))
        names, units = (
            [*given, *[""] * (places[-1] + 1)] for given in (self._layout.names, self._layout.units)
        )
        labels = make_unique(names[place] or f"column {place + 1}" for place in places)
        columns = []
        for place, label in zip(places, labels, strict=True):
            found = [values[:count] for key, values in self._values.items() if key[0] == place]
            values, *more = found or [np.full(count, np.nan)]
            clock = self._stamps[place][1].finish(values) if place in self._stamps else None
            values = values if clock or self._is_long else with_thousands(values)
            words = self._words[place][:count] if place in self._words else None
            column = named_column(label, values, names[place], units[place])
            columns.append(replace(column, more=tuple(more), words=words, clock=clock))
        passed_over = np.concatenate(self._passed_over)
        return Table(tuple(columns), passed_over=passed_over, text_rows=text_rows)


def _as_bytes(cells: "Series") -> NDArray[np.bytes_]:
    texts = cells.to_numpy(object)
    try:
        found = texts.astype("S49")
    except UnicodeEncodeError:
        plain = [" ".join(str(text).split()).encode("ascii", "replace") for text in texts]
        found = np.array(plain, dtype="S49")
    return found.astype(f"S{max(1, np.strings.str_len(found).max())}")
