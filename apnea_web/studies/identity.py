"""Whose night a study is, and signs that it is filed under the wrong patient, or twice."""

from django.db.models import QuerySet
from django.utils import timezone

from apnea_web.dates import format_date
from apnea_web.patients.identity import header_warnings
from apnea_web.patients.models import Patient
from apnea_web.studies.header import stored_subject
from apnea_web.studies.models import Study
from apnea_web.studies.verdict.since_signing import IDENTITY_TITLES


def identity_of(patient: Patient) -> dict[str, str]:
    """As a report keeps it."""
    return {name: str(getattr(patient, name)) for name in IDENTITY_TITLES}


def copies_of(sha256: str) -> QuerySet[Study]:
    """The studies of this very recording, oldest first. A voided one is meant to be replaced."""
    return Study.objects.filter(sha256=sha256, voided_at=None).order_by("created_at")


def repeat_warnings(earlier: QuerySet[Study], patient: Patient) -> list[str]:
    """One for a copy under this patient, and one for a copy under another, who is not named."""
    firsts = {
        "this": earlier.filter(patient=patient).first(),
        "another": earlier.exclude(patient=patient).first(),
    }
    return [
        "The same recording was uploaded before, on "
        f"{format_date(timezone.localdate(study.created_at))}, for {whose} patient."
        for whose, study in firsts.items()
        if study
    ]


def study_warnings(study: Study) -> list[str]:
    if study.patient.is_simulated:
        return []
    earlier = copies_of(study.sha256).filter(created_at__lt=study.created_at)
    return [
        *header_warnings(stored_subject(study.header), study.patient),
        *repeat_warnings(earlier, study.patient),
    ]
