"""The numbers in a table of events, with either decimal mark and with grouped thousands."""

import re

from analysis.recording.text import to_number

_GROUPED = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")
_GROUPED_WITH_POINTS = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?")
_SPACES_AND_UNIT = re.compile(r"(?<=[0-9])[ '’](?=[0-9]{3})| ?(s|sec)$")


class Numbers:
    def __init__(self, cells: list[str]) -> None:
        #: None where the table does not show it: 1,234 is then either a thousand or one.
        self.decimal_mark = _decimal_mark(cells)

    def parse(self, cell: str) -> float | None:
        cell = _SPACES_AND_UNIT.sub("", cell)
        if _GROUPED.fullmatch(cell) and self.decimal_mark != ",":
            return to_number(cell.replace(",", ""))
        if _GROUPED_WITH_POINTS.fullmatch(cell) and self.decimal_mark == ",":
            return to_number(cell.replace(".", ""))
        return to_number(cell)

    @staticmethod
    def is_absent(cell: str) -> bool:
        return cell.casefold() in ("", "-", ".", "n/a", "na", "nan")


def _decimal_mark(cells: list[str]) -> str | None:
    numbers = [cell for cell in cells if ":" not in cell and len(cell) < 30]
    for mark, grouped in ((".", _GROUPED_WITH_POINTS), (",", _GROUPED)):
        for cell in numbers:
            ends_in_fraction = mark in cell and cell.rpartition(mark)[2].isdecimal()
            if ends_in_fraction and not grouped.fullmatch(cell):
                return mark
    return None
