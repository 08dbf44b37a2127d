"""A line of ``summary.csv``."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from analysis.user_text import one_line
from apnea_web.reports.cells import alert_cells
from apnea_web.standalone.night import ScreenedNight
from apnea_web.standalone.words import describe_fate

#: Between the items of one cell. Not a semicolon, at which some spreadsheets begin a new cell.
SEPARATOR = " | "


@dataclass(frozen=True, kw_only=True)
class Row:
    """Programs read these by position too: add at the end."""

    files: str
    decision: str = ""
    error: str = ""
    headline: str = ""
    # As in the worklist's CSV; see ``alert_cells``.
    alerts: str = ""
    alert_level: str = ""
    alert_text: str = ""
    ahi_text: str = ""
    ahi: float | None = None
    ahi_low: float | None = None
    ahi_high: float | None = None
    severity: str | None = None
    reasons: str = ""
    cautions: str = ""
    record_number: str = ""
    name: str = ""
    birth_date: str = ""
    recorded_on: str = ""
    scored_minutes: int | None = None
    sleep_minutes: float | None = None
    odi_3: float | None = None
    spo2_lowest: float | None = None
    signals_used: str = ""
    file_fates: str = ""
    model: str = ""
    simulated: bool | None = None
    sha256: str = ""
    #: The JSON's path below the output folder.
    result_file: str = ""

    @property
    def priority(self) -> int:
        """0 for a night that can wait. Among equals, the higher AHI comes first."""
        if self.alert_level == "urgent":
            return 3
        return 2 if self.decision == "apnea" else int(bool(self.alert_level))


COLUMNS = [column.name for column in fields(Row)]


def failure_row(names: Sequence[str], error: str) -> Row:
    return Row(files=_cell(names), error=one_line(error))


def night_row(names: Sequence[str], night: ScreenedNight, result_file: str) -> Row:
    result, verdict, header = night.result, night.verdict, night.recording.header
    cautions = [*(caution.text for caution in result.cautions), night.clock_warning]
    alerts: dict[str, Any] = alert_cells(verdict)
    return Row(
        files=_cell(names),
        decision=verdict.decision,
        headline=verdict.headline,
        **alerts,
        ahi_text=verdict.ahi_text,
        ahi=verdict.ahi.estimate,
        ahi_low=verdict.ahi.low,
        ahi_high=verdict.ahi.high,
        severity=result.severity,
        reasons=_cell([reason.text for reason in verdict.reasons]),
        cautions=_cell([verdict.research_notice, *cautions]),
        record_number=one_line(header.subject.identifier or ""),
        name=one_line(header.subject.name or ""),
        birth_date=str(night.birth_date or ""),
        recorded_on=str(header.start_date or ""),
        scored_minutes=result.scored_minutes,
        sleep_minutes=result.sleep.minutes,
        odi_3=result.oximetry.odi_3 if result.oximetry else None,
        spo2_lowest=result.oximetry.lowest if result.oximetry else None,
        signals_used=" ".join(result.signals_used),
        file_fates=_cell([describe_fate(fate) for fate in night.recording.files]),
        model=result.provenance.model.name,
        simulated=header.is_simulated,
        sha256=night.recording.sha256 or "",
        result_file=one_line(result_file),
    )


def _cell(texts: Sequence[str]) -> str:
    return SEPARATOR.join(one_line(text) for text in texts if text)
