"""What the pages and the PDF say of a study besides its result."""

from typing import Any

from django.utils import timezone

from analysis.scoring import Result
from apnea_web.dates import format_date
from apnea_web.reports import wording
from apnea_web.reports.accuracy import model_accuracy
from apnea_web.reports.clock import NightClock
from apnea_web.reports.key_figures import KeyFigures, key_figures
from apnea_web.studies.identity import study_warnings
from apnea_web.studies.models import Edit, Study
from apnea_web.studies.outcome import (
    age_at_study,
    build_review,
    reviewed_result,
    uncorrected_result,
)
from apnea_web.studies.verdict import Verdict, wrong_clock_warning


def study_context(study: Study) -> dict[str, Any]:
    context: dict[str, Any] = {
        "study": study,
        "verdict": study.verdict,
        "demographics": describe_demographics(study),
        "simulated": wording.SIMULATED if study.is_simulated else None,
        "warnings": study_warnings(study),
        "clock_warning": clock_warning(study),
    }
    result = reviewed_result(study)
    if result is None:
        return context
    clock = NightClock.of(result)
    edits = study.edits.select_related("author", "undone_by").order_by("-pk")
    return context | {
        "result": result,
        "findings": study_figures(study, result),
        "uncorrected": uncorrected_verdict(study),
        "edits": [(edit, describe_edit(edit, clock)) for edit in edits],
        "period": clock.period,
        "source": wording.describe_source(result),
        "method": wording.describe_method(result),
        "accuracy": model_accuracy(result),
        "limits": wording.LIMITS,
    }


def study_figures(study: Study, result: Result) -> KeyFigures:
    return key_figures(result, study.verdict, are_lights_set=are_lights_set(study))


def are_lights_set(study: Study) -> bool:
    review = build_review(study)
    return (review.lights_off_minute, review.lights_on_minute) != (None, None)


def uncorrected_verdict(study: Study) -> Verdict | None:
    """None while no correction has changed anything."""
    result = uncorrected_result(study) if study.verdict.is_corrected else None
    return Verdict.of(result) if result else None


def clock_warning(study: Study) -> str:
    received_on = timezone.localdate(study.created_at)
    return wrong_clock_warning(study.recorded_on, study.patient.birth_date, received_on)


def describe_demographics(study: Study) -> str:
    patient = study.patient
    sex = "sex not stated" if patient.sex == patient.Sex.UNKNOWN else patient.sex
    return f"{format_date(patient.birth_date)} ({age_at_study(study)} years), {sex}"


def describe_referral(study: Study) -> str:
    parts = [
        study.indication,
        f"referred by {study.referrer}" if study.referrer else "",
        f"BMI {study.bmi:g}" if study.bmi else "",
        "" if study.epworth is None else f"Epworth {study.epworth} of 24",
        "recorded on treatment" if study.on_treatment else "",
    ]
    return " · ".join(filter(None, parts))


def describe_edit(edit: Edit, clock: NightClock) -> str:
    start_s = edit.first_minute * 60
    if edit.is_lights:
        return f"{edit.get_kind_display()} at {clock.dated(start_s)}"
    count = edit.last_minute - edit.first_minute + 1
    return f"{edit.get_kind_display()}: {clock.between(start_s, start_s + count * 60)}, {count} min"
