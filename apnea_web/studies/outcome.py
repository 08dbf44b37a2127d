"""A study's result: the automatic one, and the one after the clinic's corrections."""

from typing import Any
from uuid import UUID

from analysis.scoring import Result, Review, rescore
from apnea_web.errors import Refused
from apnea_web.studies.models import Edit, Study

ADULT_AGE_YEARS = 18


def automatic_result(study: Study) -> Result | None:
    stored = study.current_analysis.result if study.current_analysis else None
    return Result.from_dict(stored) if stored else None


def reviewed_result(study: Study) -> Result | None:
    """With the edits and the patient's conditions; for a signed study, as it was signed."""
    if study.signed_report:
        return Result.from_dict(study.signed_report.result)
    automatic = automatic_result(study)
    return rescore(automatic, build_review(study)) if automatic else None


def require_result(study: Study) -> Result:
    result = reviewed_result(study)
    if result is None:
        raise Refused("This study has no result: its analysis has failed or is not finished.")
    return result


def build_review(study: Study) -> Review:
    labels: dict[int, Any] = {}
    lights: dict[str, int] = {}
    for edit in study.edits.filter(undone_at=None):
        if edit.is_lights:
            lights[edit.kind] = edit.first_minute
        else:
            labels |= dict.fromkeys(range(edit.first_minute, edit.last_minute + 1), edit.kind)
    conditions = set(study.patient.conditions)
    if age_at_study(study) < ADULT_AGE_YEARS:
        conditions.add("under-18")
    return Review(
        labels=labels,
        lights_off_minute=lights.get(Edit.Kind.LIGHTS_OFF),
        lights_on_minute=lights.get(Edit.Kind.LIGHTS_ON),
        conditions=frozenset(conditions),
    )


def age_at_study(study: Study) -> int:
    """In years. A recording dated before the patient's birth has a wrong clock."""
    age = study.patient.age_on(study.night_date)
    return age if age >= 0 else study.patient.age_on(study.created_at.date())


def lock_for_change(study_id: UUID) -> Study:
    """The study's row, held until the transaction ends. Refuses a signed study."""
    study = Study.objects.select_for_update().get(pk=study_id)
    if study.is_signed:
        raise Refused("This study is signed. A physician must start an amendment to change it.")
    return study


def refresh_outcome(study: Study) -> Result | None:
    """Call with the row locked, after any change that bears on the result."""
    result = reviewed_result(study)
    if result:
        study.decision = result.decision
        study.ahi = result.ahi.estimate
        study.ahi_low, study.ahi_high = result.ahi.low, result.ahi.high
    study.revision += 1
    study.save(update_fields=["decision", "ahi", "ahi_low", "ahi_high", "revision"])
    return result
