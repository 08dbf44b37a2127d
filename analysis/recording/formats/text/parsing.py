"""From a text file to its table, a block at a time."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import BoolArray, FloatArray
from analysis.recording.channels.labels import make_unique
from analysis.recording.errors import unknown_format
from analysis.recording.formats.text.cells import bare, is_missing, numbers_in, with_thousands
from analysis.recording.formats.text.layout import Layout
from analysis.recording.limits import check_limit, check_signal_count
from analysis.recording.tabular.clock_text import StampReader
from analysis.recording.tabular.names import named_column
from analysis.recording.tabular.table import FEWEST_ROWS, Column, Table
from analysis.recording.text import encoding_of

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_BLOCK_CHARACTERS = 2**22
_HEAD_CHARACTERS = 2**18
# No list of beats is longer. A longer table keeps only its full columns, in single precision.
_MOST_BEATS = 1_000_000
_MOST_EXTRA_COLUMNS = 32
_NO_ROW = re.compile(rb"#(?![A-Z/0]+[!?]?[\s,;])|%|//|[ \t,;|]*\n")
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


class TextFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self._encoding = encoding_of(file.read(2**16))
        with self._open() as file:
            self.head = _plain(file.read(_HEAD_CHARACTERS)).split("\n")

    def survey(self, first_line: int) -> tuple[int, list[str]]:
        """How many lines there are from this one on, and a few hundred from all over them."""
        count, picked = 0, []
        each = max(8, 240 // (self.path.stat().st_size // _BLOCK_CHARACTERS + 1))
        for block in self.blocks(first_line):
            count += block.count("\n")
            check_limit("text_values", count, "The text file has at least", "lines")
            places = np.linspace(0, len(block) - 1, each).astype(int).tolist()
            starts = sorted({block.rfind("\n", 0, place) + 1 for place in places})
            picked += [block[start : block.index("\n", start)][:20_000] for start in starts]
        return count, picked[:: len(picked) // 400 + 1]

    def blocks(self, first_line: int) -> Iterator[str]:
        """Whole lines, from this one on, counted from 0."""
        with self._open() as file:
            for _ in range(first_line):
                file.readline()
            while block := file.read(_BLOCK_CHARACTERS):
                block = _plain(block + file.readline(_BLOCK_CHARACTERS))
                yield block if block.endswith("\n") else block + "\n"

    def _open(self) -> TextIO:
        return self.path.open(encoding=self._encoding, errors="replace")


def _plain(text: str) -> str:
    text = text.replace("\0", "")
    return text if text.isascii() else text.translate(_FROM_FULL_WIDTH).replace("\ufeff", "")


def parse_table(file: TextFile, layout: Layout, first_line: int, line_count: int) -> Table:
    blocks = file.blocks(first_line)
    if layout.is_across:
        cells = (re.split(f"[\n\t{layout.separator}]+", block.strip()) for block in blocks)
        blocks = iter(["\n".join(cell for block in cells for cell in block) + "\n"])
        line_count = min(file.path.stat().st_size // 2 + 1, _MOST_BEATS)
        layout = Layout("\x1f", layout.preamble, layout.names[:1], [], [], [0])
    builder = _Builder(layout, line_count)
    for block in blocks:
        builder.add(block)
    return replace(builder.table(), first_line=first_line + 1)


class _Builder:
    def __init__(self, layout: Layout, line_count: int) -> None:
        self._layout, self._capacity = layout, line_count
        self._is_long = line_count > _MOST_BEATS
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
        check_limit("text_values", line_count * len(self._wanted), "The table holds", "values")

    def add(self, block: str) -> None:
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
        is_text = np.isnan(numbers[:, 0]) & ~np.array([is_missing(word) for word in words])
        if place not in self._layout.numeric and is_text.any():
            column = self._words.setdefault(place, np.full(self._capacity, "", dtype=object))
            column[rows] = np.array(words, dtype=object)[codes]
        return numbers[codes], is_text[codes]

    def _store(self, key: tuple[int, int], rows: slice, values: FloatArray) -> None:
        values = np.where(np.abs(values) < 1e20, values, np.nan)
        if key not in self._values:
            if key[0] not in self._wanted and np.isnan(values).all():
                return
            is_clock = key[0] in self._stamps or Column("", values).direction != 0
            is_small = self._is_long and not is_clock and not np.any(np.abs(values) > 2**24)
            self._values[key] = np.full(self._capacity, np.nan, np.float32 if is_small else float)
            held = len(self._values) * self._capacity
            check_limit("text_values", held, "The table holds", "values")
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
