"""What the pages and the PDF say of a study besides its result."""

from typing import Any

from django.utils import timezone

from analysis.scoring import Result
from analysis.user_text import isolated
from apnea_web.dates import format_date
from apnea_web.reports import wording
from apnea_web.reports.accuracy import model_tests, outcome_sentences
from apnea_web.reports.clock import NightClock
from apnea_web.reports.corrections import describe_edit
from apnea_web.reports.key_figures import key_figures
from apnea_web.reports.nights import holter_nights, night_groups
from apnea_web.studies.identity import study_warnings
from apnea_web.studies.lookup import other_nights
from apnea_web.studies.models import Study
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
    edits = list(study.edits.select_related("author", "undone_by").order_by("-pk"))
    uncorrected = result_before_review(study)
    verdict = context["verdict"]
    return context | {
        "result": result,
        "cautions": wording.cautions_beside(result, verdict),
        "figures": key_figures(result, verdict, are_lights_set=are_lights_set(study)),
        "accuracy": outcome_sentences(result, verdict),
        "holter_nights": holter_nights(result),
        "other_nights": night_groups(*other_nights(study)),
        "uncorrected": verdict_before_corrections(study, uncorrected),
        "edits": [(edit, describe_edit(edit, uncorrected or result, clock)) for edit in edits],
        "period": clock.period,
        "files": wording.describe_files(result),
        "notes": wording.describe_notes(result),
        "source": wording.describe_source(result),
        "method": wording.describe_method(result),
        "steps": wording.describe_steps(result),
        "limits": wording.describe_limits(result),
        "model_tests": model_tests(result),
    }


def are_lights_set(study: Study) -> bool:
    review = build_review(study)
    return (review.lights_off_minute, review.lights_on_minute) != (None, None)


def result_before_review(study: Study) -> Result | None:
    """None for a study that nobody has touched, to spare scoring it twice."""
    is_reviewed = study.own_verdict.is_corrected or study.edits.exists()
    return uncorrected_result(study) if is_reviewed else None


def verdict_before_corrections(study: Study, uncorrected: Result | None) -> Verdict | None:
    """None while no correction has changed anything."""
    return Verdict.of(uncorrected) if uncorrected and study.own_verdict.is_corrected else None


def clock_warning(study: Study) -> str:
    received_on = timezone.localdate(study.created_at)
    return wrong_clock_warning(study.recorded_on, study.patient.birth_date, received_on)


def describe_demographics(study: Study) -> str:
    patient = study.patient
    sex = "sex not stated" if patient.sex == patient.Sex.UNKNOWN else patient.sex
    return f"{format_date(patient.birth_date)} ({age_at_study(study)} years), {sex}"


def describe_referral(study: Study) -> str:
    parts = [
        isolated(study.indication),
        f"referred by {isolated(study.referrer)}" if study.referrer else "",
        f"BMI {study.bmi:g}" if study.bmi else "",
        "" if study.epworth is None else f"Epworth {study.epworth} of 24",
        "recorded on treatment" if study.on_treatment else "",
    ]
    return " · ".join(filter(None, parts))
