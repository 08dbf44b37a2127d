from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apnea_web.studies.models import Status, Study
from apnea_web.studies.outdated import refresh_outdated
from apnea_web.studies.verdict.other_nights import PatientNight


class OtherNights(NamedTuple):
    """Each the newest first."""

    untreated: list[PatientNight]
    treated: list[PatientNight]


def get_study(study_id: UUID) -> Study:
    """With its rows around it, as of one moment. Their results are fetched only when read."""
    refresh_outdated(patient__studies=study_id)
    related = ("latest_analysis", "current_analysis", "signed_report", "amended_report")
    studies = Study.objects.select_related("patient", *related)
    return get_object_or_404(studies.defer(*(f"{name}__result" for name in related)), pk=study_id)


def other_nights(study: Study) -> OtherNights:
    """The patient's other nights that conclude something."""
    studies = sorted(study.other_studies, key=lambda each: (each.plausible_date, each.created_at))
    nights = [each.as_night for each in reversed(studies)]
    return OtherNights(
        untreated=[night for night in nights if not night.verdict.on_treatment],
        treated=[night for night in nights if night.verdict.on_treatment],
    )


def signing_queue() -> QuerySet[Study]:
    """The studies that can be signed and wait for it: the urgent first, then the longest wait."""
    return (
        Study.objects.filter(ready_at__isnull=False, signed_report=None, voided_at=None)
        .filter(current_analysis__isnull=False)
        .exclude(latest_analysis__status__in=(Status.QUEUED, Status.RUNNING))
        .order_by("-is_urgent", "ready_at", "pk")
    )
