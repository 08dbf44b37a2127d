"""Suunto's SML, and the XML of its older watches."""

import re
from pathlib import Path

import numpy as np

from analysis.recording.errors import NoRecordingError, RecordingError
from analysis.recording.limits import check_size
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular.clock_text import parse_moment
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import FEWEST_ROWS, Column, Facts, Table
from analysis.recording.text import decode, to_number

_LARGEST_FILE_BYTES = 2**28
_ADVICE = "Record the night with a chest strap, and export it again."


def is_sml(start: bytes) -> bool:
    text = decode(start).lstrip()
    return text.startswith("<") and bool(re.search(r"<(sml|DeviceLog|R-R|IBI)\b", text))


def open_sml(path: Path, given: Given) -> Source:
    from defusedxml.ElementTree import ParseError, iterparse

    check_size(path, _LARGEST_FILE_BYTES, "SML")
    words: list[str] = []
    start, within = "", []
    try:
        with path.open("rb") as file:
            for event, element in iterparse(file, ("start", "end")):
                if event == "start":
                    within.append(element.tag.rpartition("}")[2])
                    continue
                if {"R-R", "IBI"} & set(within[-2:]):
                    words += (element.text or "").replace(",", " ").split()
                elif within[-1] == "DateTime":
                    start = start or element.text or ""
                within.pop()
                element.clear()
    except (ParseError, ValueError, LookupError) as error:
        raise RecordingError(
            "The Suunto SML file is cut off or damaged. Export it again."
        ) from error
    if len(words) < FEWEST_ROWS:
        raise NoRecordingError(
            f"The Suunto SML file holds no RR intervals. {_ADVICE}", "an activity without intervals"
        )
    column = Column("R-R", np.array([to_number(word) for word in words], dtype=float), "RR")
    facts = Facts("The Suunto SML file", "SML", *parse_moment(start[:60]), advice=_ADVICE)
    return read_table(Table((column,), facts), path, given)
