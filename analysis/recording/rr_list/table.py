"""The rows and columns in a text export, whatever separates them."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from analysis.recording.contents import RecordingError
from analysis.recording.text import to_number

FEWEST_ROWS = 3
_COMMENT_MARKS = ("#", "//", "%")
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_TIME = re.compile("[0-9]:[0-9]")
_COMMA_NUMBER = re.compile(r"([0-9]+),([0-9]+)")
_UNIT_AFTER_NUMBER = re.compile(r"(?<=[0-9])\s*(ms|msec|s|sec)$")
_SPACED_THOUSANDS = re.compile("(?<=[0-9])[ '’\u00a0\u202f](?=[0-9]{3}([.,][0-9]*)?$)")


@dataclass(frozen=True)
class Table:
    names: list[str]
    rows: list[list[str]]
    #: Of each row in the file, from 1.
    line_numbers: list[int]
    #: Lines between the rows that hold no number.
    skipped_lines: list[int]


def no_recording() -> RecordingError:
    return RecordingError(
        "The file is not a recording: it is no EDF or BDF file, no WFDB record, no zip of one, "
        "and no list of RR intervals. Export the ECG as EDF."
    )


def parse_table(text: str) -> Table:
    # A Polar .hrm file holds other numbers before this heading.
    before, _, body = text.translate(_FROM_FULL_WIDTH).rpartition("[HRData]")
    lines = {
        number: line.strip(" \r\x1a\ufeff\u00a0")
        for number, line in enumerate(body.splitlines(), before.count("\n") + 1)
        if line.strip(' \t,;|"\x1a\ufeff\u00a0')
    }
    data = [line for line in lines.values() if not line.startswith(_COMMENT_MARKS)]
    if not data:
        raise no_recording()
    middle = data[len(data) // 2 :][:200]
    separator = _separator(middle)
    cells = {number: _cells(line, separator) for number, line in lines.items()}
    numeric = {
        number: row
        for number, row in cells.items()
        if not lines[number].startswith(_COMMENT_MARKS) and any(map(_is_number, row))
    }
    if not numeric:
        raise no_recording()
    if min(len(row) for row in list(numeric.values())[:-1] or numeric.values()) >= 8 and all(
        _is_interval(cell) for row in numeric.values() for cell in row if cell
    ):
        # One list, written across the page.
        flat = [(number, cell) for number, row in numeric.items() for cell in row if cell]
        return Table([""], [[cell] for _, cell in flat], [number for number, _ in flat], [])

    # A title or a footer can hold a number too, but has another shape than the rows.
    shapes = Counter(_shape(row) for row in numeric.values())
    usual = shapes.most_common(1)[0][0]
    fitting = [number for number, row in numeric.items() if _shape(row) == usual]
    numbers = [number for number in numeric if fitting[0] <= number <= fitting[-1]]
    if len(numbers) < FEWEST_ROWS:
        raise no_recording()
    width = Counter(len(numeric[number]) for number in fitting).most_common(1)[0][0]
    above = [row for number, row in cells.items() if number < numbers[0]]
    names = next((row for row in reversed(above) if len(row) >= len(usual)), [])
    return Table(
        names=_padded([name.lstrip("#/% ") for name in names], width),
        rows=[_padded(numeric[number], width) for number in numbers],
        line_numbers=numbers,
        skipped_lines=[
            number
            for number, line in lines.items()
            if numbers[0] < number < numbers[-1]
            and number not in numeric
            and not line.startswith(_COMMENT_MARKS)
        ],
    )


def _separator(lines: list[str]) -> str | None:
    """None stands for white space."""
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in lines]
    for mark in "\t;|":
        if sum(mark in line for line in unquoted) > 0.8 * len(lines):
            return mark
    with_comma = [line for line in unquoted if "," in line]
    if len(with_comma) <= 0.8 * len(lines):
        return None
    pairs = [found for line in with_comma if (found := _COMMA_NUMBER.fullmatch(line))]
    if len(pairs) > 0.8 * len(with_comma):
        # "0,812" is one number. "17,812" is two, if the first counts upward, or the second does.
        def counts_up(part: int) -> bool:
            return len(pairs) > 2 and all(int(a[part]) < int(b[part]) for a, b in pairwise(pairs))

        is_pair = counts_up(1) and all(_is_interval(pair[2]) for pair in pairs)
        return "," if is_pair or (counts_up(2) and len(pairs) > 20) else None
    is_spaced = all(
        re.fullmatch(r"[^,]*(,[0-9]+)?", word) for line in with_comma for word in line.split()
    )
    spaced_numbers = all(_is_number(line.split()[-1]) and " " in line for line in with_comma)
    return None if is_spaced and spaced_numbers else ","


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        whole = _SPACED_THOUSANDS.sub("", line) if re.match(r"[12]\D[0-9]{3}$", line) else line
        # "1 020" could be a counter and an interval, but no interval is written with a leading 0.
        row = [whole] if re.match(r"[12]\D0|[12][^ ]", line) and whole != line else line.split()
        if len(row) == 2 and row[1] in ("ms", "s"):
            row = row[:1]
    else:
        try:
            row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise no_recording() from error
    cleaned = [_UNIT_AFTER_NUMBER.sub("", cell.strip(" \t\"'\u00a0")) for cell in row]
    return [_plain_number(cell.rstrip(";,") if separator is None else cell) for cell in cleaned]


def _plain_number(cell: str) -> str:
    """Without the marks between thousands, where they cannot be decimal marks."""
    if re.fullmatch(r"[0-9]{1,3}(,[0-9]{3})+\.[0-9]+", cell):
        return cell.replace(",", "")
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3})+,[0-9]+", cell):
        return cell.replace(".", "")
    return _SPACED_THOUSANDS.sub("", cell)


def _is_number(cell: str) -> bool:
    return to_number(cell) is not None


def _is_interval(cell: str) -> bool:
    number = to_number(cell)
    return number is not None and (0.2 <= number <= 3 or 200 <= number <= 3000)


def _shape(row: list[str]) -> tuple[str, ...]:
    shape = ["number" if _is_number(cell) else "time" if _TIME.search(cell) else "" for cell in row]
    while shape[-1] != "number":
        shape.pop()
    return tuple(shape)


def _padded(row: list[str], width: int) -> list[str]:
    return (row + [""] * width)[:width]
