"""Text and CSV."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.recording.channels.labels import make_unique
from analysis.recording.formats.text.devices import find_dialect, with_preamble
from analysis.recording.formats.text.layout import find_layout
from analysis.recording.formats.text.parsing import TextFile, parse_table
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular.names import named_column
from analysis.recording.tabular.reader import read_table
from analysis.recording.text import decode, printable

_CONTROL_CODE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")


def is_text(start: bytes) -> bool:
    text = decode(start).rstrip("\0\x1a")
    return len(_CONTROL_CODE.findall(text)) <= 0.02 * len(text)


def open_text(path: Path, given: Given) -> Source:
    file = TextFile(path)
    dialect = find_dialect(file.head, given.time_zone)
    line_count, spread = file.survey(dialect.first_line)
    layout = find_layout(file.head[dialect.first_line :], spread)
    first_line = dialect.first_line + len(layout.preamble)
    with np.errstate(all="ignore"):
        table = parse_table(file, layout, first_line, line_count)
    columns = list(table.columns)
    labels = make_unique(printable(label) for label, _ in dialect.columns)
    for place, (label, (_, meaning)) in enumerate(zip(labels, dialect.columns, strict=True)):
        if place < len(columns):
            columns[place] = named_column(label, columns[place].values, meaning)
    facts = with_preamble(dialect.facts, file.head[:first_line])
    return read_table(replace(table, columns=tuple(columns), facts=facts), path, given)
