"""Suunto's SML, and the XML of its older watches."""

import re
from pathlib import Path
from xml.parsers import expat

import numpy as np

from analysis.recording.errors import LimitError, NoRecordingError, RecordingError
from analysis.recording.limits import check_interval_count, check_size, check_structure
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular.clock_text import parse_moment
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import FEWEST_ROWS, Column, Facts, Table
from analysis.recording.text import decode, to_number

_LARGEST_FILE_BYTES = 2**28
_BLOCK_BYTES = 2**18
_LONGEST_TAG_BYTES = 2**20
# 96 hours with a sample of ten elements each second.
_MOST_ELEMENTS = 3_500_000
_DEEPEST = 32
_MOST_NAMES = 2000
_ADVICE = "Record the night with a chest strap, and export it again."


def is_sml(start: bytes) -> bool:
    text = decode(start).lstrip()
    return text.startswith("<") and bool(re.search(r"<(sml|DeviceLog|R-R|IBI)\b", text))


def open_sml(path: Path, given: Given) -> Source:
    check_size(path, _LARGEST_FILE_BYTES, "SML")
    found = _Intervals()
    try:
        found.parse(path)
    except LimitError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise RecordingError(
            "The Suunto SML file is cut off or damaged. Export it again."
        ) from error
    if len(found.values) < FEWEST_ROWS:
        raise NoRecordingError(
            f"The Suunto SML file holds no RR intervals. {_ADVICE}", "an activity without intervals"
        )
    column = Column("R-R", np.array(found.values, dtype=float), "RR")
    facts = Facts("The Suunto SML file", "SML", *parse_moment(found.start), advice=_ADVICE)
    return read_table(Table((column,), facts), path, given)


class _Intervals:
    """Keeps the intervals and the start as the XML streams by, and builds no tree."""

    def __init__(self) -> None:
        self.values: list[float | None] = []
        self.start = ""
        self._within: list[str] = []
        self._text = ""
        self._element_count = 0

    def parse(self, path: Path) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._begin, self._end
        parser.CharacterDataHandler = self._read
        parser.EntityDeclHandler = _refuse_entity
        with path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                parser.Parse(block)
                pending = file.tell() - parser.CurrentByteIndex
                check_structure(pending, _LONGEST_TAG_BYTES, "bytes in one tag")
                check_structure(self._element_count, _MOST_ELEMENTS, "elements")
                check_structure(len(self._within), _DEEPEST, "levels of nesting")
                check_structure(len(parser.intern), _MOST_NAMES, "different names")
                check_interval_count(len(self.values))
            parser.Parse(b"", True)

    def _begin(self, tag: str, attributes: object) -> None:
        self._within.append(tag.rpartition(":")[2])
        self._element_count += 1

    def _read(self, text: str) -> None:
        if "R-R" in self._within[-2:] or "IBI" in self._within[-2:]:
            # The last number may go on in the next piece of text.
            *words, self._text = re.split(r"[\s,]+", self._text[:60] + text)
            self.values += map(to_number, filter(None, words))
        elif self._within[-1:] == ["DateTime"] and not self.start:
            self._text = (self._text + text)[:60]

    def _end(self, tag: str) -> None:
        if self._within.pop() == "DateTime":
            self.start = self.start or self._text
        elif self._text:
            self.values.append(to_number(self._text))
        self._text = ""


def _refuse_entity(*declaration: object) -> None:
    raise ValueError("An entity can unfold to any size, and no watch declares one.")
