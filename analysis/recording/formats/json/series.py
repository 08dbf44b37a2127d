"""The series of numbers in decoded JSON, by the name of their key, with their stamps."""

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import chain
from typing import Any

import numpy as np

from analysis.arrays import FloatArray, IntArray
from analysis.recording.formats.json.pieces import DEEPEST, Piece
from analysis.recording.limits import check_interval_count, check_structure
from analysis.recording.tabular import names
from analysis.recording.tabular.clock_text import StampReader
from analysis.recording.tabular.row_order import packet_rows
from analysis.recording.tabular.table import FEWEST_ROWS, LONG_TABLE_ROWS, Column
from analysis.recording.text import printable

_TIME_KEY = re.compile(r"(\w{0,20}time_?stamp|time)(_?ms|iso8601)?|t|ts|utc", re.I)
_START_KEY = re.compile(r"date_?time|start_?(date_?)?time|start", re.I)
_PLAIN_KEY = re.compile(r"data|samples?|values?|", re.I)
_MOST_KEYS = 2000
_MOST_CLOCKS = 3

#: For each key that tells a time, its value for each of some nodes; None where a node has none.
NodeStamps = dict[str, list[Any]]


@dataclass
class _Stamps:
    #: The place of each stamped packet's first value, and how many it has.
    firsts: "array[int]" = field(default_factory=lambda: array("i"))
    lengths: "array[int]" = field(default_factory=lambda: array("i"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    #: For stamps that are text.
    reader: StampReader | None = None

    def add(self, written: list[Any], firsts: IntArray, lengths: IntArray) -> None:
        first = next((each for each in written if each is not None), None)
        if isinstance(first, str) and not self.values:
            self.reader = StampReader()
        if self.reader:
            texts = [str(each)[:60].encode(errors="replace") for each in written]
            values = self.reader.read(np.array(texts))
        else:
            values = np.array([each if type(each) is float else np.nan for each in written])
        kept = (lengths > 0) & (np.abs(values) < 1e20)
        self.firsts.frombytes(firsts[kept].astype(np.intc).tobytes())
        self.lengths.frombytes(lengths[kept].astype(np.intc).tobytes())
        self.values.frombytes(values[kept].tobytes())


class Series:
    def __init__(self, name: str) -> None:
        self._named = names.named_column(name or "values", np.zeros(0), name)
        self._are_intervals = names.says_intervals(self._named)
        self._values = array("d")
        self._stamps: dict[str, _Stamps] = defaultdict(_Stamps)

    def __len__(self) -> int:
        return len(self._values)

    def add(self, numbers: list[Any], lengths: IntArray, stamps: NodeStamps) -> None:
        """Packets of these lengths, each with its stamps."""
        for key, written in stamps.items():
            if key in self._stamps or len(self._stamps) < _MOST_CLOCKS:
                self._stamps[key].add(written, len(self) + np.cumsum(lengths) - lengths, lengths)
        values = np.array(numbers, dtype=float)
        values[~(np.abs(values) < 1e20)] = np.nan
        self._values.frombytes(values.astype(self._values.typecode).tobytes())
        if self._are_intervals:
            check_interval_count(len(self))
        elif len(self) - len(values) <= LONG_TABLE_ROWS < len(self):
            column = self.column()
            if column.fits_single_precision:
                self._values = array("f", column.values.astype(np.float32).tobytes())

    def column(self) -> Column:
        return replace(self._named, values=np.frombuffer(self._values, self._values.typecode))

    def stamp_columns(self) -> list[Column]:
        """A packet of samples is stamped at its first; every interval of a packet has its stamp."""
        columns = []
        for key, stamps in self._stamps.items():
            if len(stamps.values) < FEWEST_ROWS:
                continue
            written: FloatArray = np.array(stamps.values)
            clock = stamps.reader.finish(written) if stamps.reader else None
            values, firsts = np.full(len(self), np.nan), np.array(stamps.firsts)
            if self._are_intervals:
                lengths = np.array(stamps.lengths)
                values[packet_rows(firsts, lengths)] = np.repeat(written, lengths)
            else:
                values[firsts] = written
            columns.append(Column(key, values, "time", clock=clock))
        return columns


class Collection:
    """Takes many neighbouring nodes at once, key by key, which is far quicker than one by one."""

    def __init__(self) -> None:
        self.series: dict[str, Series] = {}
        self.start: str | None = None
        self.fs: float | None = None
        self._keys: set[str] = set()

    def add(self, piece: Piece) -> None:
        keys, nodes = piece
        self._add(nodes, reduce(_name_below, keys, ""), {}, len(keys))

    def _add(self, nodes: list[Any], name: str, stamps: NodeStamps, depth: int) -> None:
        check_structure(depth, DEEPEST, "levels of nesting")
        kinds = set(map(type, nodes))
        if kinds <= {float, type(None)}:
            if float in kinds or name in self.series:
                self._series(name).add(nodes, np.ones(len(nodes), dtype=int), stamps)
        elif kinds == {list}:
            self._add_lists(nodes, name, stamps, depth)
        elif kinds == {dict}:
            self._add_objects(nodes, name, stamps, depth)
        elif {float, list} <= kinds:
            # One interval stands bare, and several in a list.
            lists = [n if type(n) is list else [n] if type(n) is float else [] for n in nodes]
            self._add_lists(lists, name, stamps, depth)
        else:
            for kind in (each for each in (float, list, dict) if each in kinds):
                rows = [row for row, node in enumerate(nodes) if type(node) is kind]
                self._add([nodes[row] for row in rows], name, _picked(stamps, rows), depth)

    def _add_lists(self, lists: list[list[Any]], name: str, stamps: NodeStamps, depth: int) -> None:
        items = list(chain.from_iterable(lists))
        if not items:
            return
        if set(map(type, items)) <= {float, type(None)}:
            self._series(name).add(items, np.array(list(map(len, lists))), stamps)
            return
        # A packet's stamp goes to its first item.
        inherited = {
            key: [
                None if place else stamp
                for stamp, packet in zip(written, lists, strict=True)
                for place in range(len(packet))
            ]
            for key, written in stamps.items()
        }
        self._add(items, name, inherited, depth + 1)

    def _add_objects(
        self, objects: list[dict[str, Any]], name: str, stamps: NodeStamps, depth: int
    ) -> None:
        rows_by_key = _rows_by_key(objects)
        self._keys.update(rows_by_key)
        check_structure(len(self._keys), _MOST_KEYS, "different keys")
        clocks = [
            key
            for key, rows in rows_by_key.items()
            if _TIME_KEY.fullmatch(key) and isinstance(objects[rows[0]][key], str | float)
        ]
        stamps = stamps | {
            key: [each.get(key) for each in objects] for key in clocks[:_MOST_CLOCKS]
        }
        for key, rows in rows_by_key.items():
            first = objects[rows[0]][key]
            if isinstance(first, str) and _START_KEY.fullmatch(key):
                self.start = self.start or first[:60]
            elif isinstance(first, float) and names.says_rate(key[:60]) and 0 < first < 1e6:
                self.fs = self.fs or first
            elif key not in clocks:
                own = stamps if len(rows) == len(objects) else _picked(stamps, rows)
                values = [objects[row][key] for row in rows]
                self._add(values, _name_below(name, key), own, depth + 1)

    def _series(self, name: str) -> Series:
        if name not in self.series:
            self.series[name] = Series(name)
        return self.series[name]


def _rows_by_key(objects: list[dict[str, Any]]) -> dict[str, Sequence[int]]:
    keys = dict.fromkeys(chain.from_iterable(objects))
    if sum(map(len, objects)) == len(keys) * len(objects):
        return dict.fromkeys(keys, range(len(objects)))
    found: dict[str, list[int]] = {key: [] for key in keys}
    for row, each in enumerate(objects):
        for key in each:
            found[key].append(row)
    return dict(found)


def _picked(stamps: NodeStamps, rows: Sequence[int]) -> NodeStamps:
    return {key: [written[row] for row in rows] for key, written in stamps.items()}


def _name_below(name: str, key: str) -> str:
    return name if _PLAIN_KEY.fullmatch(key) else printable(key[:60])
