"""A clock that is written as separate numbers: year, month, day, hour, minute, second."""

from dataclasses import replace

import numpy as np

from analysis.recording.tabular.clock_text import StampReader
from analysis.recording.tabular.table import Column, Table

_PROBE_ROWS = 2000
_FEWEST_TICKS = 10
_BLOCK_ROWS = 2**16


def with_joined_clock(table: Table) -> Table:
    """The table with one column of stamps in their place. They are known by their numbers."""
    columns = table.columns
    place = next((n for n in range(len(columns) - 2) if _tell_the_time(columns[n : n + 3])), None)
    if place is None or any(column.clock for column in columns):
        return table
    first, form = place, "%02d:%02d:%06.3f"
    if place >= 3 and _is_year(columns[place - 3]):
        first, form = place - 3, f"%04d-%02d-%02d {form}"
    elif place >= 3 and _is_year(columns[place - 1]):
        first, form = place - 3, f"%02d/%02d/%04d {form}"
    reader, seconds = StampReader(), np.full(table.row_count, np.nan)
    for start in range(0, table.row_count, _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        parts = np.column_stack([column.values[rows] for column in columns[first : place + 3]])
        # A negative part makes its stamp unreadable.
        texts = [form % tuple(row) for row in np.nan_to_num(parts, nan=-1).tolist()]
        seconds[rows] = reader.read(np.array(texts, dtype="S"))
    clock = Column(columns[first].label, seconds, "time", clock=reader.finish(seconds))
    return replace(table, columns=(*columns[:first], clock, *columns[place + 3 :]))


def _tell_the_time(columns: tuple[Column, ...]) -> bool:
    hours, minutes, seconds = parts = np.array([c.values[:_PROBE_ROWS] for c in columns], float)
    fits = (parts >= 0).all(axis=0) & (hours < 24) & (minutes < 60) & (seconds < 60)
    if np.mean(fits & (hours % 1 == 0) & (minutes % 1 == 0)) < 0.99:
        return False
    steps_s = np.diff(hours * 3600 + minutes * 60 + seconds)
    # The minute must go on just as the seconds begin again.
    is_turn = np.diff(seconds) < 0
    return bool(
        np.count_nonzero(steps_s > 0) >= _FEWEST_TICKS
        and np.mean(steps_s < 0) < 0.01
        and is_turn.any()
        and 0 < np.median(steps_s[is_turn]) < 30
    )


def _is_year(column: Column) -> bool:
    return len(column.sample) > 0 and 1970 <= float(np.median(column.sample)) < 2100
