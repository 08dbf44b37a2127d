from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apnea_web.studies.models import Status, Study


def get_study(study_id: UUID) -> Study:
    """With its rows around it, as of one moment. Their results are fetched only when read."""
    related = ("latest_analysis", "current_analysis", "signed_report")
    studies = Study.objects.select_related("patient", *related)
    return get_object_or_404(studies.defer(*(f"{name}__result" for name in related)), pk=study_id)


def signing_queue() -> QuerySet[Study]:
    """The studies that wait for a signature and can be signed, the longest waiting first."""
    return (
        Study.objects.filter(ready_at__isnull=False, signed_report=None, voided_at=None)
        .filter(current_analysis__isnull=False)
        .exclude(latest_analysis__status__in=(Status.QUEUED, Status.RUNNING))
        .order_by("ready_at", "pk")
    )
