"""Columns of numbers, and what their file says about them."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import FloatArray, IntArray
from analysis.notes import Note

FEWEST_ROWS = 3
#: A longer table holds samples, and keeps them in single precision.
LONG_TABLE_ROWS = 1_000_000


@dataclass(frozen=True)
class Clock:
    """What second 0 of a column of stamps stands for."""

    #: None for elapsed time. With a zone, it is shown in the clinic's.
    zero: datetime | None = None
    has_date: bool = False
    #: Whether the stamps jump when the clocks change.
    is_local: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    #: Unique within the table.
    label: str
    #: NaN where a cell holds no number.
    values: FloatArray
    #: What the file calls it, without its unit. Empty if it has no name.
    name: str = ""
    unit: str = ""
    #: The second and later numbers of cells that hold several.
    more: tuple[FloatArray, ...] = ()
    #: Each cell of a column of text.
    words: NDArray[np.object_] | None = None
    #: Of dates and times, whose values are seconds.
    clock: Clock | None = None

    @cached_property
    def sample(self) -> FloatArray:
        """Up to 2,000 of its numbers, in order, from all over."""
        picked = self.values[:: max(1, len(self.values) // 100_000) | 1]
        # Only the first row of each packet may have a stamp.
        picked = picked if np.isfinite(picked).sum() > 200 else self.values
        picked = picked[np.isfinite(picked)]
        return picked[:: -(-len(picked) // 2000) or 1].astype(float)

    @cached_property
    def direction(self) -> int:
        """1 if it rises as a clock or a counter does, -1 if it falls so, else 0."""
        steps = np.diff(self.sample[:: -(-len(self.sample) // 200) or 1])
        for sign in (1, -1):
            onward, back = np.count_nonzero(sign * steps > 0), np.count_nonzero(sign * steps < 0)
            if onward > max(0.2 * len(steps), 1) and back <= 0.03 * onward + (onward > 20):
                # A few intervals can rise by chance, but do not double.
                return sign * int(len(steps) > 20 or np.ptp(self.sample) > self.sample.min())
        return 0

    @property
    def fits_single_precision(self) -> bool:
        """A clock or a counter needs every digit."""
        return self.direction == 0 and not np.any(np.abs(self.sample) > 2**24)

    def rows(self, rows: slice | IntArray) -> "Column":
        return replace(
            self,
            values=self.values[rows],
            more=tuple(values[rows] for values in self.more),
            words=None if self.words is None else self.words[rows],
        )


@dataclass(frozen=True)
class Facts:
    """What a file says outside its columns."""

    #: How a message begins.
    subject: str = "The text file"
    #: For ``Header.format``, where it is not just text.
    format: str | None = None
    start_date: date | None = None
    start_time: time | None = None
    fs: float | None = None
    is_pulse: bool = False
    #: Whether the format itself says that its intervals come beat by beat.
    is_beat_by_beat: bool = False
    #: Whether the lines above the rows speak of oxygen.
    mentions_oxygen: bool = False
    #: What to do if it holds nothing of use.
    advice: str = "Export the ECG, or the beat-to-beat RR intervals (not the heart rate)."
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    facts: Facts = field(default_factory=Facts)
    first_line: int = 1
    #: For each blank line or comment, the row that follows it.
    passed_over: IntArray = field(default_factory=lambda: np.zeros(0, dtype=int))
    #: Rows that hold text and no number.
    text_rows: IntArray = field(default_factory=lambda: np.zeros(0, dtype=int))

    @property
    def row_count(self) -> int:
        return len(self.columns[0].values)

    def line_of(self, row: int) -> int:
        return self.first_line + row + int(np.searchsorted(self.passed_over, row, side="right"))

    def rows(self, rows: slice | IntArray) -> "Table":
        is_text = np.zeros(self.row_count, dtype=bool)
        is_text[self.text_rows] = True
        columns = tuple(column.rows(rows) for column in self.columns)
        return replace(self, columns=columns, text_rows=np.flatnonzero(is_text[rows]))
