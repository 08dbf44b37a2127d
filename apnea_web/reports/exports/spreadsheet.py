"""CSV that a spreadsheet opens without running any cell."""

import csv
import io
from collections.abc import Iterable, Sequence

from analysis.scoring import Result
from apnea_web.reports.clock import NightClock

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_MINUTE_FIELDS = (
    "start_s", "label", "probability", "unscored_reason", "edited", "heart_rate_bpm",
    "breaths_per_minute", "signal_quality",
)  # fmt: skip


def minutes_csv(result: Result, is_simulated: bool) -> bytes:
    clock = NightClock.of(result)
    rows = (
        [clock.at(m.start_s), *(getattr(m, name) for name in _MINUTE_FIELDS), is_simulated]
        for m in result.minutes
    )
    return write_csv(
        ["clock_time" if clock.start_time else "elapsed_time", *_MINUTE_FIELDS, "simulated"], rows
    )


def write_csv(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(heads)
    writer.writerows([inert(cell) for cell in row] for row in rows)
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    return text.getvalue().encode("utf-8-sig")


def inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # Where the list separator is a semicolon, what follows one begins a cell too.
    parts = cell.split(";")
    return ";".join(
        f"'{p}" if p.lstrip(' \t\r\n"').startswith(_FORMULA_STARTS) else p for p in parts
    )
