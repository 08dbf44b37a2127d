"""The one path from a night's files to its verdict, its JSON and its PDF."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.recording import (
    MissingDetailError,
    Outline,
    Recording,
    RecordingError,
    read_outline,
    read_recording,
)
from analysis.scoring import Result, Review, rescore
from analysis.user_text import isolated
from apnea_web.dates import format_date
from apnea_web.studies.verdict import (
    ADULT_AGE_YEARS,
    Circumstances,
    Verdict,
    age_at_recording,
    wrong_clock_warning,
)

if TYPE_CHECKING:
    from analysis.models import Model
    from apnea_web.reports.pdf.typesetting import Document

_FLAGS = {"rate": "--rate HZ", "channel": "--channel LABEL", "spo2_column": "--spo2-column LABEL"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """How nights are read, analysed and printed."""

    time_zone: str | tzinfo
    channel: str | None = None
    rate_hz: float | None = None
    spo2_column: str | None = None
    #: By stage, as in ``METHOD_TABLES``. None is the model's own.
    methods: Mapping[str, str | None] = field(default_factory=dict)
    paper: str = "a4"

    def read(self, paths: Sequence[Path]) -> Recording:
        try:
            return read_recording(
                paths, self.channel, self.rate_hz, self.time_zone, spo2_column=self.spo2_column
            )
        except MissingDetailError as missing:
            raise RecordingError(f"{missing} Use {_FLAGS[missing.needs]}.") from missing

    def outline(self, paths: Sequence[Path]) -> Outline:
        return read_outline(
            paths, self.channel, self.rate_hz, self.time_zone, spo2_column=self.spo2_column
        )[1]


@dataclass(frozen=True)
class ScreenedNight:
    recording: Recording
    result: Result
    verdict: Verdict
    birth_date: date | None
    age_years: int | None
    #: Empty unless the device's clock was plainly wrong.
    clock_warning: str

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict.to_dict(), **self.result.to_dict()}

    def report(self, paper: str) -> "Document":
        from apnea_web.reports.pdf.content import report_content
        from apnea_web.reports.pdf.details import Details
        from apnea_web.reports.pdf.typesetting import Document
        from apnea_web.studies.excerpt import Excerpt

        header, born = self.recording.header, self.birth_date
        birth = f"{format_date(born)} ({self.age_years} years)" if born else ""
        first_file = next(fate.name for fate in self.recording.files if fate.is_used)
        details = Details(
            patient=header.subject.name or f"Not named (file {isolated(first_file)})",
            record_number=header.subject.identifier or "",
            demographics=", ".join(filter(None, (birth, header.subject.sex))),
            paper={"letter": "us-letter"}.get(paper, paper),
            made_at=datetime.now().astimezone(),
            is_simulated=header.is_simulated,
            warnings=[self.clock_warning],
        )
        signals = Excerpt.of_night(self.recording, self.result)
        return Document(
            report_content(self.result, self.verdict, details, signals.cut, signals.edr)
        )


def screen_night(
    recording: Recording,
    model: "str | Model",
    options: Options,
    *,
    birth_date: date | None = None,
    conditions: Sequence[str] = (),
) -> ScreenedNight:
    """``birth_date`` replaces the file's, and ``conditions`` are known of the patient."""
    from analysis.pipeline import analyze

    methods: dict[str, Any] = dict(options.methods)
    result = analyze(recording, model=model, **methods)
    born = birth_date or recording.header.subject.birth_date
    recorded_on, today = recording.header.start_date, date.today()
    age = age_at_recording(born, recorded_on, today) if born else None
    is_child = age is not None and age < ADULT_AGE_YEARS
    if known := frozenset([*conditions, *["under-18"] * is_child]):
        result = rescore(result, Review(conditions=known))
    warning = wrong_clock_warning(recorded_on, born, today)
    kinds = {channel.kind for channel in recording.header.channels}
    verdict = Verdict.of(
        result, Circumstances(has_airflow_and_effort={"airflow", "effort"} <= kinds)
    )
    return ScreenedNight(recording, result, verdict, born, age, warning)
