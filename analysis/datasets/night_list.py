"""A ``nights.csv``: who is who, and optionally the folds and the laboratory's AHI."""

import csv
from dataclasses import dataclass
from pathlib import Path

from analysis.recording import RecordingError
from analysis.recording.text import decode, to_number

NAME = "nights.csv"


@dataclass(frozen=True, kw_only=True)
class Listed:
    #: The folder's name. Empty for a list of one folder.
    database: str = ""
    record: str
    subject: str | None = None
    fold: int | None = None
    ahi: float | None = None
    group: str | None = None
    #: How many are labelled, by which a public record is known in a folder of any name.
    minutes: int | None = None


def read_list(path: Path) -> list[Listed]:
    """Empty if there is no such file."""
    if not path.is_file():
        return []
    lines = decode(path.read_bytes()).splitlines() or [""]
    rows = csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count), restval="")
    rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
    if not {"record", "subject"} <= set(rows.fieldnames):
        raise RecordingError(
            f"{path} needs the columns record and subject. It may add database, fold and ahi."
        )

    def number(cells: dict[str, str], column: str) -> float | None:
        text = cells.get(column, "")
        value = to_number(text)
        if text and (value is None or value < 0 or (column != "ahi" and value % 1)):
            raise RecordingError(f"Line {rows.line_num} of {path} has “{text}” as its {column}.")
        return value

    listed = []
    for row in rows:
        cells = {name: row[name].strip() for name in rows.fieldnames}
        if any(row.get(None, ())):
            raise RecordingError(f"Line {rows.line_num} of {path} has more cells than headings.")
        if cells["record"]:
            fold, minutes = number(cells, "fold"), number(cells, "minutes")
            listed.append(
                Listed(
                    database=cells.get("database", ""),
                    record=cells["record"],
                    subject=cells["subject"] or None,
                    fold=None if fold is None else int(fold),
                    ahi=number(cells, "ahi"),
                    group=cells.get("group") or None,
                    minutes=None if minutes is None else int(minutes),
                )
            )
    return listed
