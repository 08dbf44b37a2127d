"""The identity that a report was signed under."""

from typing import Any

from django.db.models import QuerySet

from analysis.user_text import quoted, without_invisibles
from apnea_web.reports.models import Report
from apnea_web.studies.models import Study

_TITLES = {
    "family_name": "family name",
    "given_name": "given name",
    "record_number": "record number",
    "birth_date": "birth date",
    "sex": "sex",
}


def identity_of(patient: Any) -> dict[str, str]:
    return {name: str(getattr(patient, name)) for name in _TITLES}


def own_reports(study: Study) -> QuerySet[Report]:
    """Without those signed for another patient before the study was moved, which name that one."""
    return study.reports.filter(patient=study.patient_id).defer("result")


def changes_since_signing(study: Study) -> str:
    """A warning, if the patient's record differs from that on the standing report."""
    if study.signed_report is None:
        return ""
    signed, now = study.signed_report.identity, identity_of(study.patient)
    changed = [
        f"{title} {quoted(signed[name])}"
        for name, title in _TITLES.items()
        if without_invisibles(signed[name]) != without_invisibles(now[name])
    ]
    if not changed:
        return ""
    return (
        "The patient's record has changed since this report was signed. The report keeps the "
        f"{', '.join(changed)}. Amend it to issue it under the present record."
    )
