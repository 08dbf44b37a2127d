"""Changes that reach both a patient and their studies."""

from typing import Any
from uuid import UUID

from django.core.files.storage import default_storage
from django.db import transaction

from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.patient_studies.workflow import NOT_READY, save_fields
from apnea_web.patients.models import Patient
from apnea_web.patients.services import update_patient
from apnea_web.storage import walk
from apnea_web.studies.details import DetailsForm
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import lock_for_change, refresh_outcome


@transaction.atomic
def correct_patient(*, actor: User, patient_id: UUID, **values: Any) -> bool:
    """As ``update_patient``, and unsigned studies follow. False if nothing changed."""
    changed = update_patient(actor=actor, patient_id=patient_id, **values)
    if changed:
        # A new name too raises the revision, so that nobody signs under one they have not seen.
        unsigned = Study.objects.filter(patient=patient_id, signed_report=None)
        for study in unsigned.select_for_update().order_by("pk"):
            refresh_outcome(study)
    return bool(changed)


@transaction.atomic
def move_study(*, actor: User, study_id: UUID, patient_id: UUID) -> None:
    """The result follows the new patient's age and conditions.

    What was written about the former patient does not go along: a signed report stays theirs, and
    the clinical details and the hand-off are cleared.
    """
    # Patient before study, the order in which every writer locks them.
    patient = Patient.objects.select_for_update(no_key=True).get(pk=patient_id)
    study = lock_for_change(study_id)
    if study.patient.is_simulated or patient.is_simulated:
        raise Refused("Simulated nights and real patients are kept apart.")
    if study.patient_id == patient.pk:
        raise Refused("The study is already filed under this patient. Choose another.")
    detail = f"Moved from patient {study.patient_id} to patient {patient.pk}"
    blank = {name: getattr(Study(), name) for name in DetailsForm.Meta.fields}
    # A signing that was killed leaves a PDF with the former patient's name, and no row.
    signed = set(study.reports.values_list("pdf_storage_name", flat=True))
    for name in set(walk(f"{study.storage_prefix}/reports")) - signed:
        default_storage.delete(name)
    save_fields(study, patient=patient, amendment_reason="", **blank, **NOT_READY)
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, detail)
