"""Changes that reach both a patient and their studies."""

from typing import Any
from uuid import UUID

from django.core.files.storage import default_storage
from django.db import transaction

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, allows
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.patients.models import Patient
from apnea_web.patients.services import update_patient
from apnea_web.references.models import Reference, ReferenceFile
from apnea_web.storage import walk
from apnea_web.studies.models import NOT_BEING_AMENDED, NOT_READY, Study
from apnea_web.studies.outcome import lock_for_change, refresh_outcome
from apnea_web.studies.services import sealed_key

#: The clinical details that describe a person. Whether a night was on treatment describes it.
REFERRAL = {"indication": "", "referrer": "", "bmi": None, "epworth": None}


@transaction.atomic
def correct_patient(*, actor: User, patient_id: UUID, **values: Any) -> bool:
    """As ``update_patient``. Unsigned studies follow, and signed ones get an alert. False if
    nothing changed."""
    changed = update_patient(actor=actor, patient_id=patient_id, **values)
    if changed:
        # A new name too raises the revision, so that nobody signs under one they have not seen.
        for study in Study.objects.filter(patient=patient_id).select_for_update().order_by("pk"):
            refresh_outcome(study)
    return bool(changed)


def may_move(user: User, study: Study) -> bool:
    """Moving withdraws a signed report, which only a physician may do."""
    return allows(user, Right.SIGN) or not study.reports.exists()


@transaction.atomic
def move_study(
    *, actor: User, study_id: UUID, patient_id: UUID, keep_scoring: bool = False
) -> None:
    """The result follows the new patient's age and conditions.

    What was written about the former patient does not go along: a signed report stays theirs, and
    the referral, the hand-off and the resolutions of alerts are cleared. The laboratory's scoring
    is deleted, unless ``keep_scoring`` says that it is the new patient's.
    """
    # Patient before study, the order in which every writer locks them.
    patient = Patient.objects.select_for_update(no_key=True).get(pk=patient_id)
    study = lock_for_change(study_id)
    if not may_move(actor, study):
        raise Refused("A report on this study has been signed, so only a physician can move it.")
    if study.patient.is_simulated or patient.is_simulated:
        raise Refused("Simulated nights and real patients are kept apart.")
    if study.patient_id == patient.pk:
        raise Refused("The study is already filed under this patient. Choose another.")
    detail = f"Moved from patient {study.patient_id} to patient {patient.pk}"
    study.change(
        patient=patient,
        # A program may have made its key from the former patient's record number.
        idempotency_key=sealed_key(study.idempotency_key),
        **REFERRAL | NOT_BEING_AMENDED | NOT_READY,
    )
    study.resolutions.all().delete()
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, detail)
    _delete_scorings(study, actor, keep_standing=keep_scoring)
    # A signing that was killed leaves a PDF with the former patient's name, and no row.
    signed = set(study.reports.values_list("pdf_storage_name", flat=True))
    for name in set(walk(f"{study.storage_prefix}/reports")) - signed:
        default_storage.delete(name)


def _delete_scorings(study: Study, actor: User, *, keep_standing: bool) -> None:
    """With their files, which erasing the former patient could no longer reach."""
    scorings = Reference.objects.filter(study=study)
    if keep_standing:
        scorings = scorings.exclude(withdrawn_at=None)
    files = ReferenceFile.objects.filter(reference__in=scorings)
    names = list(files.values_list("storage_name", flat=True))
    if scorings.delete()[0]:
        audit.record(actor, audit.Action.CHANGED, study, "Former patient's reference deleted")
    for name in names:
        default_storage.delete(name)
