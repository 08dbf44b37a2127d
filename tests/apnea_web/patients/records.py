"""Fictitious patients and studies, made without an analysis."""

from dataclasses import replace
from datetime import date

from django.utils import timezone

from analysis.scoring import Ahi
from apnea_web.patients.models import Patient
from apnea_web.reports.models import Report
from apnea_web.studies.identity import identity_of
from apnea_web.studies.models import Analysis, Study
from apnea_web.studies.outcome import store_verdict
from apnea_web.studies.verdict import Circumstances, Verdict
from tests.apnea_web.studies.results import decided

_BOUNDS = {"low": 0.5, "high": 2}


def add_patient(record_number="T-002", family_name="Sampleton", given_name="Beta", **fields):
    fields.setdefault("birth_date", date(1971, 8, 9))
    return Patient.objects.create(
        record_number=record_number, family_name=family_name, given_name=given_name, **fields
    )


def add_study(patient, user, status="done", *, decision="", ahi=None, alerts=(), **fields):
    """An ``ahi`` without bounds gets an interval from half of it to twice."""
    bounds = [fields.pop(f"ahi_{end}", ahi and ahi * times) for end, times in _BOUNDS.items()]
    model = {"research_model": fields.pop("research_model", "")}
    study = Study.objects.create(patient=patient, created_by=user, **fields)
    study.latest_analysis = Analysis.objects.create(study=study, requested_by=user, status=status)
    study.current_analysis = study.latest_analysis if status == "done" else None
    study.save()
    known = Circumstances(is_corrected=bool(study.corrections), on_treatment=study.on_treatment)
    result = decision and replace(decided(decision, **model), ahi=Ahi(ahi, *bounds))
    store_verdict(study, Verdict.of(result, known, alerts) if result else Verdict())
    return study


def mark_signed(study, user, conclusion="apnea", pdf_storage_name=""):
    verdict = study.verdict.signed_as(conclusion)
    study.signed_report = Report.objects.create(
        study=study,
        patient=study.patient,
        identity=identity_of(study.patient),
        version=1,
        verdict=verdict.to_stored(),
        conclusion=conclusion,
        signed_by=user,
        signed_at=timezone.now(),
        result=(study.current_analysis and study.current_analysis.result) or {},
        pdf_storage_name=pdf_storage_name,
    )
    study.save()
    store_verdict(study, verdict, verdict)
    return study


def form_of(patient, **changes):
    names = ["record_number", "family_name", "given_name", "birth_date", "sex", "conditions"]
    return {name: getattr(patient, name) for name in [*names, "revision"]} | changes
