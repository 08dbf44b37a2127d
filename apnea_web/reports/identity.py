"""Which of a study's reports are its present patient's."""

from django.db.models import QuerySet

from apnea_web.reports.models import Report
from apnea_web.studies.models import Study


def own_reports(study: Study) -> QuerySet[Report]:
    """Without those signed for another patient before the study was moved, which name that one."""
    return study.reports.filter(patient=study.patient_id).defer("result")
