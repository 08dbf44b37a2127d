"""Erasing a patient for good."""

from uuid import UUID

from django.db import connection, transaction
from django.db.models import Q

from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.patients.models import Patient
from apnea_web.storage import delete_tree
from apnea_web.uploads.models import Upload


@transaction.atomic
def erase_patient(*, actor: User, patient_id: UUID) -> None:
    """With every study, signed or not, every unfinished upload, and all of their files."""
    patient = Patient.objects.select_for_update().get(pk=patient_id)
    studies = list(patient.studies.select_for_update().order_by("pk"))
    uploads = Upload.objects.filter(
        Q(patient=patient) | Q(patient=None, sha256__in=[study.sha256 for study in studies])
    )
    prefixes = [study.storage_prefix for study in studies]
    prefixes += [upload.storage_prefix for upload in uploads]

    for study in studies:
        audit.record(actor, audit.Action.ERASED, study, f"With patient {patient.pk}")
    audit.record(actor, audit.Action.ERASED, patient)
    uploads.delete()
    patient.delete()
    # Before the commit: if a file cannot be deleted, the patient stays, to be erased again.
    for prefix in prefixes:
        delete_tree(prefix)
    transaction.on_commit(_empty_journal, robust=True)


def _empty_journal() -> None:
    """SQLite's write-ahead log still holds the erased rows."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
