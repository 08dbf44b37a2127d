"""Fictitious patients and studies, made without an analysis."""

from datetime import date

from django.utils import timezone

from apnea_web.patients.models import Patient
from apnea_web.reports.models import Report
from apnea_web.studies.models import Analysis, Study


def add_patient(record_number="T-002", family_name="Sampleton", given_name="Beta", **fields):
    fields.setdefault("birth_date", date(1971, 8, 9))
    return Patient.objects.create(
        record_number=record_number, family_name=family_name, given_name=given_name, **fields
    )


def add_study(patient, user, status="done", **fields):
    study = Study.objects.create(patient=patient, created_by=user, **fields)
    study.latest_analysis = Analysis.objects.create(study=study, requested_by=user, status=status)
    study.save()
    return study


def mark_signed(study, user, conclusion="apnea", pdf_storage_name=""):
    study.signed_report = Report.objects.create(
        study=study,
        version=1,
        conclusion=conclusion,
        signed_by=user,
        signed_at=timezone.now(),
        result=study.current_analysis.result if study.current_analysis else {},
        pdf_storage_name=pdf_storage_name,
    )
    study.save()
    return study


def form_of(patient, **changes):
    names = ["record_number", "family_name", "given_name", "birth_date", "sex", "conditions"]
    return {name: getattr(patient, name) for name in [*names, "revision"]} | changes
