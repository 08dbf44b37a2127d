"""CSV that a spreadsheet opens without running any cell."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import fields

from analysis.events import Event
from analysis.scoring import Minute, OximetryFigures, Result
from apnea_web.reports.clock import NightClock
from apnea_web.reports.wording import describe_calibration
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
# Programs read these by position too: add at the end.
_MINUTE_COLUMNS = (
    "start_s", "label", "probability", "unscored_reason", "edited", "heart_rate_bpm",
    "breaths_per_minute", "signal_quality", "simulated", "breathing_confidence", "asleep",
    "spo2_mean", "spo2_lowest",
)  # fmt: skip


def summary_csv(study: Study) -> bytes:
    """One row, with the same columns for every study."""
    result, verdict = require_standing_result(study), study.verdict
    row = {
        "study_id": study.pk,
        **verdict.to_dict(),
        "ahi": verdict.ahi.estimate,
        "ahi_low": verdict.ahi.low,
        "ahi_high": verdict.ahi.high,
        "severity": result.severity,
        "reasons": " ".join(reason.code for reason in verdict.reasons),
        "cautions": " ".join(caution.code for caution in result.cautions),
        "scored_minutes": result.scored_minutes,
        "sleep_minutes": result.sleep.minutes if result.sleep else None,
        **{
            f"oximetry_{field.name}": getattr(result.oximetry, field.name, None)
            for field in fields(OximetryFigures)
        },
        "signals_used": " ".join(result.signals_used),
        "model": result.provenance.model.name,
        "calibration": describe_calibration(result),
        "simulated": study.is_simulated,
    }
    return write_csv(list(row), [list(row.values())])


def minutes_csv(result: Result, is_simulated: bool) -> bytes:
    return _timed_csv(result, result.minutes, _MINUTE_COLUMNS, is_simulated)


def events_csv(result: Result, is_simulated: bool) -> bytes:
    columns = ("start_s", "end_s", "kind", "size", "simulated")
    return _timed_csv(result, result.events, columns, is_simulated)


def _timed_csv(
    result: Result, rows: Iterable[Minute | Event], columns: Sequence[str], is_simulated: bool
) -> bytes:
    clock = NightClock.of(result)

    def cell(row: Minute | Event, name: str) -> object:
        return is_simulated if name == "simulated" else getattr(row, name)

    return write_csv(
        ["clock_time" if clock.start_time else "elapsed_time", *columns],
        ([clock.at(row.start_s), *(cell(row, name) for name in columns)] for row in rows),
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
