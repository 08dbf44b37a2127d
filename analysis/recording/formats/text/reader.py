"""Text and CSV."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from analysis.recording.channels.labels import make_unique
from analysis.recording.channels.samples import read_track
from analysis.recording.errors import LimitError, RecordingError
from analysis.recording.formats.text.devices import (
    Dialect,
    find_dialect,
    with_preamble,
    without_keys,
)
from analysis.recording.formats.text.layout import find_layout
from analysis.recording.formats.text.parsing import parse_table
from analysis.recording.formats.text.text_file import TextFile
from analysis.recording.limits import Limits, check_limit
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular.names import named_column
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import LONG_TABLE_ROWS, Column
from analysis.recording.text import decode, printable

_CONTROL_CODE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")


def is_text(start: bytes) -> bool:
    text = decode(start).rstrip("\0\x1a")
    return len(_CONTROL_CODE.findall(text)) <= 0.02 * len(text)


def open_text(path: Path, given: Given) -> Source:
    file = TextFile(path)
    dialect = find_dialect(file.head, given.time_zone)
    if dialect.keys:
        file.rewrite_with(partial(without_keys, keys=dialect.keys))
    line_count, spread = file.survey(dialect.first_line)
    layout = find_layout(file.head[dialect.first_line :], spread)
    if dialect.keys:
        layout = replace(layout, names=["time", *dialect.keys], units=[])
    first_line = dialect.first_line + len(layout.preamble)
    facts = with_preamble(dialect.facts, file.head[:first_line])

    def read(*, only_start: bool) -> tuple[Source, int]:
        with np.errstate(all="ignore"):
            table = parse_table(file, layout, first_line, line_count, only_start=only_start)
        table = replace(table, columns=_named_by(dialect, table.columns), facts=facts)
        return read_table(table, path, given), table.row_count

    if line_count > LONG_TABLE_ROWS:
        _refuse_early(partial(read, only_start=True), line_count)
    return read(only_start=False)[0]


def _refuse_early(read_start: Callable[[], tuple[Source, int]], line_count: int) -> None:
    """If the first rows show that the file is far longer than the longest recording."""
    try:
        start, rows = read_start()
    except LimitError:
        raise
    except RecordingError:
        return
    if start.beats_s is not None:
        held_s = float(np.median(np.diff(start.beats_s))) * len(start.beats_s)
    else:
        held_s = np.isfinite(read_track(start.tracks[0])).sum() / start.tracks[0].channel.fs
    hours = held_s / 3600 * line_count / rows
    if hours > 1.2 * Limits.from_environment().hours:
        check_limit("hours", round(hours), "By its first rows, the recording spans about", "hours")


def _named_by(dialect: Dialect, parsed: tuple[Column, ...]) -> tuple[Column, ...]:
    columns = list(parsed)
    labels = make_unique(printable(label) for label, _ in dialect.columns)
    for place, (label, (_, meaning)) in enumerate(zip(labels, dialect.columns, strict=True)):
        if place < len(columns):
            columns[place] = named_column(label, columns[place].values, meaning)
    return tuple(columns)
