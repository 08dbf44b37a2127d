"""JSON, as Movesense's and Suunto's apps write it: packets of samples or of intervals."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.recording.errors import RecordingError, UnknownContentError
from analysis.recording.limits import check_size
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular import names
from analysis.recording.tabular.clock_text import StampReader, parse_moment
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import FEWEST_ROWS, Column, Facts, Table
from analysis.recording.text import decode, printable

_LARGEST_FILE_BYTES = 2**28
_TIME_KEY = re.compile(r"time_?(stamp)?(_?ms|iso8601)?|t|ts|utc", re.I)
_START_KEY = re.compile(r"date_?time|start_?(date_?)?time|start", re.I)
_PLAIN_KEY = re.compile(r"data|samples?|values?|", re.I)


@dataclass
class _Packets:
    values: list[float] = field(default_factory=list)
    #: The stamp of each packet, by the place of its first value.
    stamps: dict[int, Any] = field(default_factory=dict)


def is_json(start: bytes) -> bool:
    return bool(re.match(r'\s*(\{\s*"|\[\s*(\{|[-0-9.]+\s*,))', decode(start)))


def open_json(path: Path, given: Given) -> Source:
    check_size(path, _LARGEST_FILE_BYTES, "JSON")
    found: dict[str, _Packets] = defaultdict(_Packets)
    stated: dict[str, Any] = {}
    text, place = decode(path.read_bytes()).strip(), 0
    try:
        # One document, or one on each line.
        while place < len(text):
            document, place = json.JSONDecoder(parse_int=float).raw_decode(text, place)
            _collect(document, "", None, found, stated)
            while place < len(text) and text[place] in " \t\r\n,":
                place += 1
    except (ValueError, RecursionError) as error:
        raise RecordingError("The JSON file is cut off or damaged. Export it again.") from error
    columns = {
        key: names.named_column(key or "values", np.array(series.values), key)
        for key, series in found.items()
        if len(series.values) >= FEWEST_ROWS
    }
    fitting = [
        key
        for says in (names.says_ecg, names.says_intervals, lambda column: not column.name)
        for key, column in columns.items()
        if says(column)
    ]
    if not fitting:
        held = f", but {names.listed(list(columns.values()))}" if columns else ""
        raise UnknownContentError(
            f"The JSON file holds no ECG and no RR intervals{held}. {Facts.advice}"
        )
    key = given.channel if given.channel in columns else fitting[0]
    column = columns[key]
    column.values[~(np.abs(column.values) < 1e20)] = np.nan
    stamps = _stamps(found[key], list(columns.values()), column)
    facts = Facts("The JSON file", "JSON", *parse_moment(stated.get("start", "")), stated.get("fs"))
    return read_table(Table((*stamps, column), facts), path, given)


def _collect(
    node: Any, name: str, stamp: Any, found: dict[str, _Packets], stated: dict[str, Any]
) -> None:
    if isinstance(node, dict):
        own = [v for k, v in node.items() if _TIME_KEY.fullmatch(k) and isinstance(v, str | float)]
        for key, value in node.items():
            if isinstance(value, str) and _START_KEY.fullmatch(key):
                stated.setdefault("start", value[:60])
            elif isinstance(value, float) and names.says_rate(key) and 0 < value < 1e6:
                stated.setdefault("fs", value)
            elif isinstance(value, dict | list) or not _TIME_KEY.fullmatch(key):
                inner = name if _PLAIN_KEY.fullmatch(key) else printable(key)[:60]
                _collect(value, inner, own[0] if own else stamp, found, stated)
    elif isinstance(node, list) and not all(isinstance(each, float | None) for each in node):
        for each in node:
            _collect(each, name, None, found, stated)
    elif isinstance(node, list | float) and node != []:
        series = found[name]
        if stamp is not None:
            series.stamps[len(series.values)] = stamp
        values = node if isinstance(node, list) else [node]
        series.values += [np.nan if value is None else value for value in values]


def _stamps(series: _Packets, columns: list[Column], own: Column) -> list[Column]:
    """Those of its packets, or else a list of times beside it."""
    if len(series.stamps) < FEWEST_ROWS:
        return [c for c in columns if names.says_time(c) and len(c.values) == len(own.values)]
    rows, written = np.array(list(series.stamps)), list(series.stamps.values())
    if not names.says_ecg(own):
        # A packet of intervals is sent after its last beat.
        rows = np.append(rows[1:], len(own.values)) - 1
    column = Column("time", np.full(len(own.values), np.nan), "time")
    if all(isinstance(each, float) and abs(each) < 1e20 for each in written):
        column.values[rows] = written
        return [column]
    reader = StampReader()
    column.values[rows] = reader.read(
        np.array([str(each)[:60].encode(errors="replace") for each in written])
    )
    return [replace(column, clock=reader.finish(column.values))]
