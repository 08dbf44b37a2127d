from uuid import UUID

from django.shortcuts import get_object_or_404

from apnea_web.studies.models import Study


def get_study(study_id: UUID) -> Study:
    """With its rows around it, as of one moment. Their results are fetched only when read."""
    related = ("latest_analysis", "current_analysis", "signed_report")
    studies = Study.objects.select_related("patient", *related)
    return get_object_or_404(studies.defer(*(f"{name}__result" for name in related)), pk=study_id)
