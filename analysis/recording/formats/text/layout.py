"""How a text export is laid out, told from its first lines and from some that lie all over it."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from analysis.recording.errors import unknown_format
from analysis.recording.formats.text.cells import (
    bare,
    is_interval,
    is_missing,
    is_numeric,
    number_in,
)
from analysis.recording.tabular.clock_text import match_stamp
from analysis.recording.tabular.names import is_unit
from analysis.recording.text import printable

#: The separator of a file with one cell on each line.
WHOLE_LINE = "\x1f"
COMMENT_MARKS = ("#", "//", "%")
_COMMA_NUMBER = re.compile(r"(-?[0-9]+),([0-9]+)")
_NUMBER, _STAMP, _TEXT, _EMPTY = "number", "stamp", "text", "empty"
_MOST_CELLS = 600

Shape = tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    #: A space stands for any white space.
    separator: str
    #: The lines above the first row.
    preamble: list[str]
    names: list[str]
    units: list[str]
    #: The columns that together make each date and time.
    stamps: list[list[int]]
    #: The columns that hold a number in the usual row.
    numeric: list[int]
    has_decimal_commas: bool = False
    #: One list of intervals, written across the page.
    is_across: bool = False


def find_layout(head: list[str], spread: list[str]) -> Layout:
    lines = [line for line in map(_stripped, spread) if _is_row(line)]
    separator = _separator([line[:2000] for line in lines if re.search("[0-9]", line)])
    if separator == WHOLE_LINE and _has_two_names(head, lines):
        separator = ","
    rows = [split(line, separator) for line in lines]
    shapes = [_shape(row) for row in rows]
    usable = [shape for shape in shapes if _NUMBER in shape or _STAMP in shape]
    if len(usable) < 0.3 * len(shapes) or not usable:
        raise unknown_format()
    # A title or a footer can hold a number too, but has another shape than the rows.
    counts = Counter([shape for shape in usable if _NUMBER in shape] or usable)
    usual = max(counts, key=lambda shape: (counts[shape], len(shape)))
    first = next(
        (
            number
            for number, line in enumerate(map(_stripped, head))
            if _is_row(line) and _fits(_shape(split(line, separator)), usual)
        ),
        None,
    )
    if first is None:
        raise unknown_format()
    typical = [row for row, shape in zip(rows, shapes, strict=True) if shape == usual]
    names, units = _headings(head[:first], separator, usual)
    cells = [cell for row in typical for cell in row if cell]
    return Layout(
        separator=separator,
        preamble=head[:first],
        names=names,
        units=units,
        stamps=_stamp_columns(typical[0]),
        numeric=[place for place, kind in enumerate(usual) if kind == _NUMBER],
        has_decimal_commas=separator != "," and any(map(_COMMA_NUMBER.fullmatch, cells)),
        is_across=len(usual) >= 8
        and len(set(filter(None, names))) < len(usual) - 1
        and sum(is_interval(number_in(cell)) for cell in cells) > 0.97 * len(cells),
    )


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = line.split(maxsplit=_MOST_CELLS)
    else:
        try:
            cells = next(csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise unknown_format() from error
    return [" ".join(bare(cell).split()) for cell in cells[:_MOST_CELLS]]


def _stripped(line: str) -> str:
    return line.strip(" \x1a\ufeff\u00a0")


def _is_row(line: str) -> bool:
    return bool(line.strip(' \t,;|"')) and not line.startswith(COMMENT_MARKS)


def _separator(lines: list[str]) -> str:
    unquoted = [re.sub(r'"[^"]*"', "q", line) for line in lines]
    most = 0.6 * len(lines)
    having = {mark: sum(mark in line for line in unquoted) for mark in "\t;|,"}
    for mark in "\t;|":
        # Of a list that is one cell in a row of commas, the commas are the separator.
        if having[mark] > most and (mark == "\t" or having[mark] >= 0.9 * having[","]):
            return mark
    with_comma = [line for line in unquoted if "," in line]
    if len(with_comma) > most and _commas_separate(with_comma):
        return ","
    # "1 020" could be a counter and an interval, but a counter goes on past 2.
    spaced = [line for line in unquoted if len(line.split()) > 1 and number_in(line) is None]
    counted = {line.split()[0] for line in unquoted if re.fullmatch(r"\d+ \d{3}", line)}
    return " " if len(spaced) > most or len(counted) > 3 else WHOLE_LINE


def _has_two_names(head: list[str], lines: list[str]) -> bool:
    """Under "hr,rr", "71,845" is two numbers. Under "RR, ms", it is one."""
    first = next((n for n, line in enumerate(head) if _COMMA_NUMBER.fullmatch(line.strip())), 0)
    names = [bare(name) for name in head[first - 1].split(",")] if first else []
    return (
        len(names) == 2
        and all(re.search("[^\\W\\d]", name) and not is_unit(name) for name in names)
        and not re.search(r"\w \w+, |, \w+ \w", head[first - 1])
        and sum("," in line for line in lines) > 0.95 * len(lines)
    )


def _commas_separate(lines: list[str]) -> bool:
    pairs = [found for line in lines if (found := _COMMA_NUMBER.fullmatch(line))]
    if len(pairs) > 0.8 * len(lines):
        # "0,812" is one number. "17,812" is two, if the first counts upward, or the second does.
        def counts_up(part: int) -> bool:
            rises = sum(float(a[part]) < float(b[part]) for a, b in pairwise(pairs))
            return len(pairs) > 2 and rises >= 0.95 * (len(pairs) - 1)

        is_padded = any(re.match("0[0-9]", pair[2]) for pair in pairs)
        # Intervals beside their heart rate, or two leads in counts.
        is_wide = len({len(pair[2]) for pair in pairs}) > 1 and all(
            len(pair[2]) > 2 and len(pair[1]) > 1 for pair in pairs
        )
        return not is_padded and (counts_up(1) or (counts_up(2) and len(pairs) > 20) or is_wide)
    spaced = sum(
        " " in line
        and number_in(line.split()[-1]) is not None
        and all(re.fullmatch(r"[^,]*(,[0-9]+)?", word) for word in line.split())
        and not re.search(r":\d\d(\.\d+)?,\d+$", line)
        for line in lines
    )
    with_units = sum(number_in(line) is not None for line in lines if line[-1].isalpha())
    return max(spaced, with_units) <= 0.8 * len(lines)


def _stamp_columns(row: list[str]) -> list[list[int]]:
    """Around each time, the longest run of cells that is a stamp; with a date that stands apart."""
    groups: list[list[int]] = []
    for place in [place for place, cell in enumerate(row[:40]) if ":" in cell][:4]:
        lowest = max(groups[-1][-1] + 1 if groups else 0, place - 3)
        runs = [
            list(range(first, stop))
            for first in range(lowest, place + 1)
            for stop in range(place + 1, min(place + 5, len(row)) + 1)
            if all(re.search(r"\w", cell) for cell in row[first:stop])
            and not re.fullmatch("[-+][0-9]+", row[stop - 1])
            and match_stamp(" ".join(row[first:stop]))[1]
        ]
        groups += [max(runs, key=len)] if runs else []
    if groups and not match_stamp(" ".join(row[place] for place in groups[0]))[0]:
        taken = {place for group in groups for place in group}
        apart = [n for n, cell in enumerate(row[:40]) if n not in taken and match_stamp(cell)[0]]
        groups[0] += apart[:1]
    return groups


def _shape(row: list[str]) -> Shape:
    stamps = {place for group in _stamp_columns(row) for place in group}
    shape = [
        _STAMP if place in stamps
        else _EMPTY if is_missing(cell)
        else _NUMBER if is_numeric(cell)
        else _TEXT
        for place, cell in enumerate(row)
    ]  # fmt: skip
    while shape and shape[-1] in (_EMPTY, _TEXT):
        shape.pop()
    return tuple(shape) if shape or not any(not is_missing(cell) for cell in row) else (_TEXT,)


def _fits(shape: Shape, usual: Shape) -> bool:
    """A row can lack a number only beside its time."""
    if len(shape) < len(usual) and _STAMP not in shape:
        return False
    allowed = {_NUMBER: (_NUMBER, _EMPTY), _STAMP: (_STAMP,), _EMPTY: (_EMPTY, _NUMBER)}
    padded = (*shape, *[_EMPTY] * len(usual))
    return any(kind in (_NUMBER, _STAMP) for kind in shape) and all(
        kind in allowed.get(wanted, (kind,)) for kind, wanted in zip(padded, usual, strict=False)
    )


def _headings(preamble: list[str], separator: str, usual: Shape) -> tuple[list[str], list[str]]:
    """The names and the units, from the last lines above the rows."""
    units: list[str] = []
    for line in [line for line in reversed(preamble) if line.strip(" \t,;|")][:4]:
        line = _stripped(line).lstrip("#/% ")
        cells = split(line, separator) if line else []
        if separator == " ":
            cells = re.findall(r"\S+(?: (?:#|[(\[][^)\]]*[)\]]))?", line)
            if len(by_columns := re.split(r"\s{2,}|\t", line.strip())) >= len(usual):
                cells = by_columns
            cells = cells if len(usual) <= len(cells) <= len(usual) + 2 else []
        cells = [printable(bare(cell))[:120] for cell in cells]
        filled = [cell for cell in cells if not is_missing(cell)]
        # A damaged first row.
        if len(cells) > 1 and sum(k in (_NUMBER, _STAMP) for k in _shape(cells)) >= len(filled) / 2:
            continue
        if len(cells) < len(usual) or all(cell in ("CAL", "RAW", "UNCAL") for cell in filled):
            continue
        if len(cells) == 1 and re.search(r"(?<![\w/])[0-9]{2}", cells[0]):
            # A title or a setting, and no name.
            break
        if not units and sum(map(is_unit, filled)) > 0.6 * len(filled):
            units = cells
        else:
            return cells, units
    return units, []
