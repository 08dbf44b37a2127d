"""What a batch leaves for people to read: its tables, and its closing words."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from pathlib import Path
from textwrap import shorten

from analysis.user_text import isolated
from apnea_web.reports.cells import inert
from apnea_web.reports.wording import NOT_A_DEVICE
from apnea_web.standalone.batch.journal import WORK_FOLDER, Journal
from apnea_web.standalone.batch.row import COLUMNS, Row

SUMMARY, PASSED_OVER = "summary.csv", "passed-over.csv"
MOST_LISTED = 10
_COUNTED = {"apnea": "apnea", "normal": "normal", "inconclusive": "inconclusive", "": "failed"}


def write_tables(journal: Journal, out: Path) -> None:
    _replace(out / SUMMARY, COLUMNS, map(astuple, journal.rows()))
    if any(journal.passed_over()):
        _replace(out / PASSED_OVER, ("files", "holds"), journal.passed_over())
    else:
        (out / PASSED_OVER).unlink(missing_ok=True)


def append_row(row: Row, out: Path) -> None:
    """So that a long batch can be read while it runs."""
    with (out / SUMMARY).open("a", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(map(inert, astuple(row)))


def _replace(target: Path, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    draft = target.parent / WORK_FOLDER / target.name
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    with draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(heads)
        writer.writerows(map(inert, row) for row in rows)
    draft.replace(target)


def closing_words(journal: Journal, out: Path) -> str:
    decisions, levels, simulated_count = Counter[str](), Counter[str](), 0
    for row in journal.rows():
        decisions[row.decision] += 1
        levels[row.alert_level] += 1
        simulated_count += bool(row.simulated)
    counts = ", ".join(f"{decisions[key]:,} {word}" for key, word in _COUNTED.items())
    lines = [
        f"{_counted(decisions.total(), 'night')}: {counts}.",
        f"Nights with alerts: {levels['urgent']:,} urgent, {levels['warning']:,} warning.",
    ]
    if simulated_count:
        lines.append(f"Simulated, and no patient's: {_counted(simulated_count, 'night')}.")
    if pressing := journal.most_pressing(MOST_LISTED):
        lines += ["", "Look at these first:", *(f"  {_in_brief(row)}" for row in pressing)]
    lines += ["", f"Every night is in {out / SUMMARY}."]
    if decisions[""]:
        lines.append("Its column “error” says why a night failed. The next run tries those again.")
    if other_count := sum(1 for _ in journal.passed_over()):
        listed = f"{_counted(other_count, 'file')} with no heartbeat and no SpO2"
        lines.append(f"{out / PASSED_OVER} lists {listed}.")
    return "\n".join([*lines, NOT_A_DEVICE])


def _in_brief(row: Row) -> str:
    ahi = f", AHI {row.ahi_text}" if row.ahi_text else ""
    alerts = f"\n    {shorten(row.alert_text, 240, placeholder=' …')}" if row.alert_text else ""
    return f"{isolated(row.files)}: {row.headline}{ahi}.{alerts}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
