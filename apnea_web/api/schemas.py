"""The bodies of ``/api/v1``. They are public: add fields, and never rename or remove one."""

from datetime import date, datetime
from typing import Any, Literal
from uuid import UUID

from ninja import Field, Schema
from pydantic import field_validator

from apnea_web.patients.conditions import ASKED

Status = Literal["queued", "running", "done", "failed"]
Finding = Literal["apnea", "normal", "inconclusive"]
EditKind = Literal["apnea", "normal", "excluded", "lights-off", "lights-on", "spo2-excluded"]
_SEX_LETTERS = {
    "f": "female",
    "m": "male",
    "o": "other",
    "u": "unknown",
    "x": "unknown",
    "": "unknown",
}


class Created(Schema):
    id: UUID


class PatientIn(Schema):
    record_number: str
    family_name: str
    given_name: str = ""
    birth_date: date
    sex: Literal["female", "male", "other", "unknown"] = "unknown"
    conditions: list[str] = Field([], description=f"Any of: {', '.join(ASKED)}")

    @field_validator("sex", mode="before")
    @classmethod
    def _spelled_out(cls, value: Any) -> Any:
        word = str(value or "").strip().lower()
        return _SEX_LETTERS.get(word, word)


class PatientOut(PatientIn):
    id: UUID


class PatientSearch(Schema):
    text: str = Field(description="Words of the name or the record number", max_length=200)


class Options(Schema):
    """Names as in the documentation's list of methods. What is left out is chosen for you."""

    channel: str | None = Field(None, max_length=200, pattern=r"^[^\x00]*$")
    rate: float | None = Field(
        None, gt=0, le=10_000, allow_inf_nan=False, description="Hz, for a file that states none"
    )
    spo2_column: str | None = Field(
        None,
        max_length=200,
        pattern=r"^[^\x00]*$",
        description="The SpO2's column or channel, for a file that leaves it in doubt",
    )
    model: str | None = None
    baseline: str | None = None
    detector: str | None = None
    edr: str | None = None
    breathing_rate: str | None = None


class StudyIn(Options):
    patient_id: UUID


class AlertOut(Schema):
    code: str
    level: Literal["urgent", "warning"]
    title: str = Field(description="In a few words")
    text: str


class ResolvedAlertOut(AlertOut):
    resolved_by: str
    reason: str


class StudyRow(Schema):
    id: UUID
    patient_id: UUID
    status: Status
    created_at: datetime
    recorded_on: date | None
    finding: Finding | None = Field(description="The physician's once signed, else the decision")
    ahi: float | None = Field(alias="own_verdict.ahi.estimate")
    signed: bool = Field(alias="is_signed")
    voided: bool = Field(alias="is_voided")
    simulated: bool = Field(alias="is_simulated")
    alerts: list[AlertOut] = Field(alias="verdict.alerts")
    earlier_model: bool = Field(alias="is_of_earlier_model")


class ReportOut(Schema):
    version: int
    conclusion: Finding
    interpretation: str
    amendment_reason: str
    signed_by: str = Field(alias="signed_by.username")
    signed_at: datetime


class VerdictOut(Schema):
    conclusion: Finding = Field(description="The physician's once signed, else the decision")
    concluded_by: Literal["physician", "software"]
    automatic_decision: Finding = Field(description="The software's, after any corrections")
    corrected: bool
    research_only: bool = Field(description="Whether the model is a paper's")
    headline: str
    ahi_text: str | None = Field(description="Such as “about 22 (likely range 10 to 46)”")
    advice: str
    alerts: list[AlertOut] = Field(description="What should worry the reader; the urgent first")
    resolved_alerts: list[ResolvedAlertOut]
    being_amended: bool = Field(description="The signed conclusion then leads the new findings")


class StudyOut(Schema):
    id: UUID
    patient_id: UUID
    status: Status
    conclusion: Finding | None = Field(description="That of `verdict`")
    verdict: VerdictOut | None = Field(description="What to show. Null without a result")
    result: dict[str, Any] | None = Field(description="With the edits and the patient's conditions")
    error: str | None
    warnings: list[str] = Field(description="Of the identity, a repeated upload, a wrong clock")
    signed: bool
    simulated: bool
    voided: bool = Field(description="A voided study has no verdict and no result")
    earlier_model: bool = Field(description="Whether the clinic now uses another by default")


class EditIn(Schema):
    kind: EditKind
    first_minute: int = Field(description="From 0 at the recording's start")
    last_minute: int | None = Field(None, description="Included; by default the first")


class DismissalIn(Schema):
    """One of the result's `events`."""

    kind: str = Field(max_length=40)
    start_s: float = Field(allow_inf_nan=False)


class EditOut(Schema):
    kind: Literal[EditKind, "dismissed"]
    first_minute: int
    last_minute: int
    event_kind: str = Field(description="Of a dismissed event, else empty")
    event_start_s: float | None
    id: int
    author: str = Field(alias="author.username")
    created_at: datetime
    undone_at: datetime | None
