"""A study's result: the automatic one, and the one after the clinic's corrections."""

from dataclasses import replace
from datetime import date
from uuid import UUID

from django.utils import timezone

from analysis.scoring import Result, Review, rescore
from apnea_web.errors import Refused
from apnea_web.studies.corrections import carried_over, describe_corrections, review_of, settled
from apnea_web.studies.header import stored_channels
from apnea_web.studies.identity import identity_of
from apnea_web.studies.models import Study
from apnea_web.studies.verdict import (
    ADULT_AGE_YEARS,
    Alert,
    Circumstances,
    Verdict,
    age_at_recording,
)
from apnea_web.studies.verdict.alerts import result_alerts, with_resolutions
from apnea_web.studies.verdict.rules_version import rules_version
from apnea_web.studies.verdict.since_signing import condition_changes, identity_changes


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
    return _with_resolved_alerts(study, automatic)[0]


def _with_resolved_alerts(study: Study, automatic: Result) -> tuple[Result, list[Alert]]:
    """A resolution answers an alert as it reads before any resolution, so that is scored first."""
    review = build_review(study)
    result = rescore(automatic, review)
    alerts = with_resolutions(result_alerts(result), study.resolved)
    if (with_answers := settled(review, alerts)) != review:
        result = rescore(automatic, with_answers)
    provenance = result.provenance.with_start(study.corrected_date, study.corrected_start)
    return replace(result, provenance=provenance), [alert for alert in alerts if alert.resolved]


def build_review(study: Study) -> Review:
    return replace(review_of(study.edits.filter(undone_at=None)), conditions=_conditions(study))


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
    verdict = Verdict.from_stored(study.stored_verdict)
    if signed and study.is_signed:
        verdict = signed
        # Release 0.1.0 kept no account of them.
        if (
            not study.corrections
            and study.edits.exists()
            and (automatic := automatic_result(study))
        ):
            review = build_review(study)
            study.corrections = describe_corrections(review, automatic, require_result(study))
    elif automatic := automatic_result(study):
        verdict = _unsigned_verdict(study, automatic)
        verdict = verdict.amending(signed) if signed else verdict
    if signed:
        verdict = verdict.with_alerts(_alerts_since_signing(study, signed))
    store_verdict(study, verdict, signed)


def _unsigned_verdict(study: Study, automatic: Result) -> Verdict:
    """Sets ``study.corrections`` too."""
    result, resolved = _with_resolved_alerts(study, automatic)
    study.corrections = describe_corrections(build_review(study), automatic, result)
    analysed_at = study.current_analysis and study.current_analysis.finished_at
    edits = study.edits.filter(undone_at=None)
    earlier = [edit for edit in edits if analysed_at and edit.created_at < analysed_at]
    own = with_resolutions(carried_over(earlier, automatic, result), study.resolved)
    return Verdict.of(result, _circumstances(study), [*resolved, *own])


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
