"""A study's result: the automatic one, and the one after the clinic's corrections."""

from collections import Counter
from dataclasses import replace
from datetime import date
from typing import Any
from uuid import UUID

from django.utils import timezone

from analysis.scoring import Result, Review, rescore
from apnea_web.errors import Refused
from apnea_web.studies.header import stored_channels
from apnea_web.studies.identity import identity_of
from apnea_web.studies.models import Edit, Study
from apnea_web.studies.verdict import (
    ADULT_AGE_YEARS,
    Alert,
    Circumstances,
    Verdict,
    age_at_recording,
)
from apnea_web.studies.verdict.alerts import with_resolutions
from apnea_web.studies.verdict.rules_version import rules_version
from apnea_web.studies.verdict.since_signing import condition_changes, identity_changes

_LIGHTS = (Edit.Kind.LIGHTS_OFF, Edit.Kind.LIGHTS_ON)


def automatic_result(study: Study) -> Result | None:
    """As the analysis stored it, knowing nothing of the patient. Never show its figures."""
    stored = study.current_analysis.result if study.current_analysis else None
    return Result.from_dict(stored) if stored else None


def uncorrected_result(study: Study) -> Result | None:
    """With the patient's age and conditions, but without the edits."""
    automatic = automatic_result(study)
    return rescore(automatic, Review(conditions=_conditions(study))) if automatic else None


def reviewed_result(study: Study) -> Result | None:
    """With the edits and the patient's conditions; for a signed study, as it was signed."""
    if study.signed_report:
        return Result.from_dict(study.signed_report.result)
    automatic = automatic_result(study)
    return apply_review(study, automatic) if automatic else None


def require_result(study: Study) -> Result:
    result = reviewed_result(study)
    if result is None:
        raise Refused("This study has no result: its analysis has failed or is not finished.")
    return result


def require_standing_result(study: Study) -> Result:
    """For what leaves the application."""
    if study.is_voided:
        raise Refused("This study is voided, so it has no result to hand out.")
    return require_result(study)


def apply_review(study: Study, automatic: Result) -> Result:
    """What any of the study's analyses says under its edits, its clock and its patient."""
    result = rescore(automatic, build_review(study))
    provenance = result.provenance.with_start(study.corrected_date, study.corrected_start)
    return replace(result, provenance=provenance)


def build_review(study: Study) -> Review:
    labels: dict[int, Any] = {}
    lights: dict[str, int] = {}
    for edit in study.edits.filter(undone_at=None):
        if edit.kind in _LIGHTS:
            lights[edit.kind] = edit.first_minute
        else:
            labels |= dict.fromkeys(range(edit.first_minute, edit.last_minute + 1), edit.kind)
    return Review(
        labels=labels,
        lights_off_minute=lights.get(Edit.Kind.LIGHTS_OFF),
        lights_on_minute=lights.get(Edit.Kind.LIGHTS_ON),
        conditions=_conditions(study),
    )


def _conditions(study: Study) -> frozenset[str]:
    is_child = age_at_study(study) < ADULT_AGE_YEARS
    return frozenset([*study.patient.conditions, *["under-18"] * is_child])


def age_at_study(study: Study) -> int:
    return age_at_recording(
        study.patient.birth_date,
        study.corrected_date or study.recorded_on,
        timezone.localdate(study.created_at),
    )


def lock_for_change(study_id: UUID) -> Study:
    """The study's row, held until the transaction ends. Refuses a signed or voided study."""
    study = Study.objects.select_for_update().get(pk=study_id)
    if study.is_voided:
        raise Refused("This study is voided, and cannot be changed.")
    if study.is_signed:
        raise Refused("This study is signed. A physician must start an amendment to change it.")
    if is_outdated(study):
        refresh_outcome(study)
    return study


def is_outdated(study: Study) -> bool:
    return study.current_analysis_id is not None and study.rules_version != rules_version()


def refresh_outcome(study: Study) -> None:
    """Call with the row locked, after any change that bears on the verdict or the report."""
    if study.corrected_date or study.current_analysis:
        # First, since the patient's age follows from it.
        study.recorded_on = study.corrected_date or _date_in_file(study)
    report = study.standing_report
    signed = Verdict.from_stored(report.verdict) if report else None
    if signed and study.is_signed:
        if study.edits.exists():
            study.corrections = _corrections(study, require_result(study))
        verdict = signed
    elif result := reviewed_result(study):
        study.corrections = _corrections(study, result)
        verdict = Verdict.of(result, _circumstances(study))
        verdict = verdict.amending(signed) if signed else verdict
    else:
        verdict = Verdict.from_stored(study.stored_verdict)
    if signed:
        verdict = verdict.with_alerts(_alerts_since_signing(study, signed))
    store_verdict(study, verdict, signed)


def store_verdict(study: Study, verdict: Verdict, signed: Verdict | None = None) -> None:
    acknowledged = {alert.key for alert in signed.alerts} if signed else set()
    stored = verdict.to_stored()
    if study.is_voided:
        verdict = Verdict()
    study.change(
        stored_verdict=stored,
        conclusion=verdict.conclusion,
        decision=verdict.decision,
        ahi=verdict.ahi.estimate,
        is_urgent=any(each.is_urgent and each.key not in acknowledged for each in verdict.alerts),
        corrections=study.corrections,
        recorded_on=study.recorded_on,
        rules_version=rules_version(),
        revision=study.revision + 1,
    )


def _date_in_file(study: Study) -> date | None:
    stored = study.current_analysis.result if study.current_analysis else None
    day = stored["provenance"]["input"]["start_date"] if stored else None
    return date.fromisoformat(day) if day else None


def _circumstances(study: Study) -> Circumstances:
    kinds = {channel.kind for channel in stored_channels(study.header)}
    return Circumstances(
        is_corrected=bool(study.corrections),
        conditions=tuple(sorted(_conditions(study))),
        epworth=study.epworth,
        bmi=study.bmi,
        on_treatment=study.on_treatment,
        has_airflow_and_effort=kinds >= {"airflow", "effort"},
    )


def _alerts_since_signing(study: Study, signed: Verdict) -> list[Alert]:
    alerts = (
        *condition_changes(signed.circumstances.conditions, _conditions(study)),
        *identity_changes(study.standing_report.identity, identity_of(study.patient)),
    )
    return with_resolutions(alerts, study.resolved)


def _corrections(study: Study, result: Result) -> str:
    review, automatic = build_review(study), automatic_result(study)
    changed = Counter(
        now.unscored_reason or now.label
        for was, now in zip(automatic.minutes if automatic else (), result.minutes, strict=False)
        if now.edited and now.label != was.label
    )
    words = {"apnea": "to apnea", "normal": "to normal", "excluded": "excluded"}
    parts = [f"{changed[kind]} min {words[kind]}" for kind in words if changed[kind]]
    if (review.lights_off_minute, review.lights_on_minute) != (None, None):
        parts.append("lights set")
    return ", ".join(parts)
