"""Fictitious patients and studies, made without an analysis."""

from datetime import date

from django.utils import timezone

from apnea_web.patients.models import Patient
from apnea_web.reports.identity import identity_of
from apnea_web.reports.models import Report
from apnea_web.studies.models import Analysis, Study


def add_patient(record_number="T-002", family_name="Sampleton", given_name="Beta", **fields):
    fields.setdefault("birth_date", date(1971, 8, 9))
    return Patient.objects.create(
        record_number=record_number, family_name=family_name, given_name=given_name, **fields
    )


def add_study(patient, user, status="done", **fields):
    """An ``ahi`` without bounds gets an interval from half of it to twice."""
    fields.setdefault("conclusion", fields.get("decision", ""))
    if "ahi" in fields:
        fields = {"ahi_low": fields["ahi"] / 2, "ahi_high": fields["ahi"] * 2} | fields
    study = Study.objects.create(patient=patient, created_by=user, **fields)
    study.latest_analysis = Analysis.objects.create(study=study, requested_by=user, status=status)
    study.current_analysis = study.latest_analysis if status == "done" else None
    study.save()
    return study


def mark_signed(study, user, conclusion="apnea", pdf_storage_name=""):
    study.signed_report = Report.objects.create(
        study=study,
        patient=study.patient,
        identity=identity_of(study.patient),
        version=1,
        conclusion=conclusion,
        signed_by=user,
        signed_at=timezone.now(),
        result=(study.current_analysis and study.current_analysis.result) or {},
        pdf_storage_name=pdf_storage_name,
    )
    study.conclusion = conclusion
    study.save()
    return study


def form_of(patient, **changes):
    names = ["record_number", "family_name", "given_name", "birth_date", "sex", "conditions"]
    return {name: getattr(patient, name) for name in [*names, "revision"]} | changes
