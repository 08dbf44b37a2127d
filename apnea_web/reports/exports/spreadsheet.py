"""CSV that a spreadsheet opens without running any cell."""

import csv
import io
from collections.abc import Iterable, Sequence

from analysis.events import Event
from analysis.scoring import Minute, NightResult, Result, Window
from apnea_web.reports.cells import alert_cells, inert
from apnea_web.reports.clock import NightClock
from apnea_web.reports.wording import describe_calibration
from apnea_web.studies.earlier_model import model_notice
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result

# Programs read all columns by position too: add at the end of a row.
_VERDICT_COLUMNS = (
    "conclusion", "concluded_by", "automatic_decision", "corrected", "research_only", "headline",
    "ahi_text", "advice",
)  # fmt: skip
_FIRST_OXIMETRY_COLUMNS = ("odi_3", "odi_4", "mean", "lowest", "minutes_below_90", "valid_minutes")
_LATER_OXIMETRY_COLUMNS = ("coverage", "percent_below_90", "minutes_below_88", "hypoxic_burden")
_MINUTE_COLUMNS = (
    "start_s", "label", "probability", "unscored_reason", "edited", "heart_rate_bpm",
    "breaths_per_minute", "signal_quality", "simulated", "breathing_confidence", "asleep",
    "spo2_mean", "spo2_lowest", "spo2_excluded",
)  # fmt: skip


def summary_csv(study: Study) -> bytes:
    """One row, with the same columns for every study."""
    result, verdict = require_standing_result(study), study.verdict
    said = verdict.to_dict()
    row = {
        "study_id": study.pk,
        **{name: said[name] for name in _VERDICT_COLUMNS},
        "ahi": verdict.ahi.estimate,
        "ahi_low": verdict.ahi.low,
        "ahi_high": verdict.ahi.high,
        "severity": result.severity,
        "reasons": " ".join(reason.code for reason in verdict.reasons),
        "cautions": " ".join(caution.code for caution in result.cautions),
        "scored_minutes": result.scored_minutes,
        "sleep_minutes": result.sleep.minutes,
        **_oximetry(result, _FIRST_OXIMETRY_COLUMNS),
        "signals_used": " ".join(result.signals_used),
        "model": result.provenance.model.name,
        "calibration": describe_calibration(result),
        "simulated": study.is_simulated,
        **alert_cells(verdict),
        "being_amended": verdict.is_being_amended,
        "earlier_model": bool(model_notice(study)),
        **_oximetry(result, _LATER_OXIMETRY_COLUMNS),
        "each_night": " ".join(night.decision for night in result.nights),
    }
    return write_csv(list(row), [list(row.values())])


def _oximetry(result: Result, names: Sequence[str]) -> dict[str, float | None]:
    return {f"oximetry_{name}": getattr(result.oximetry, name, None) for name in names}


def nights_csv(study: Study) -> bytes:
    """The software's result for each night of a Holter, or one row for a single night."""
    result, alerts = require_standing_result(study), alert_cells(study.verdict)["alerts"]
    clock, windows = NightClock.of(result), result.sleep.windows or [Window(0, 0)]
    nights = result.nights or [
        NightResult(
            window=Window(windows[0].start_s, windows[-1].end_s),
            decision=result.decision,
            reasons=result.reasons,
            ahi=result.ahi,
            severity=result.severity,
            sleep_minutes=result.sleep.minutes,
            scored_minutes=result.scored_minutes,
            odi_4=result.oximetry.odi_4 if result.oximetry else None,
        )
    ]
    rows = [
        {
            "night": number,
            "start_s": night.window.start_s,
            "end_s": night.window.end_s,
            "lights": clock.between(night.window.start_s, night.window.end_s),
            "automatic_decision": night.decision,
            "ahi": night.ahi.estimate,
            "ahi_low": night.ahi.low,
            "ahi_high": night.ahi.high,
            "severity": night.severity,
            "reasons": " ".join(reason.code for reason in night.reasons),
            "scored_minutes": night.scored_minutes,
            "sleep_minutes": night.sleep_minutes,
            "oximetry_odi_4": night.odi_4,
            "study_conclusion": study.conclusion,
            "simulated": study.is_simulated,
            "alerts": alerts,
        }
        for number, night in enumerate(nights, 1)
    ]
    return write_csv(list(rows[0]), [list(row.values()) for row in rows])


def minutes_csv(study: Study) -> bytes:
    result = require_standing_result(study)
    return _timed_csv(study, result, result.minutes, _MINUTE_COLUMNS)


def events_csv(study: Study) -> bytes:
    result = require_standing_result(study)
    columns = ("start_s", "end_s", "kind", "size", "simulated", "area")
    return _timed_csv(study, result, result.events, columns)


def _timed_csv(
    study: Study, result: Result, rows: Iterable[Minute | Event], columns: Sequence[str]
) -> bytes:
    """Each row ends in the codes of the study's open alerts, so that no cut of it loses them."""
    clock, alerts = NightClock.of(result), alert_cells(study.verdict)["alerts"]

    def cell(row: Minute | Event, name: str) -> object:
        return study.is_simulated if name == "simulated" else getattr(row, name)

    return write_csv(
        ["clock_time" if clock.start_time else "elapsed_time", *columns, "alerts"],
        ([clock.at(row.start_s), *(cell(row, name) for name in columns), alerts] for row in rows),
    )


def write_csv(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(heads)
    writer.writerows([inert(cell) for cell in row] for row in rows)
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    return text.getvalue().encode("utf-8-sig")
