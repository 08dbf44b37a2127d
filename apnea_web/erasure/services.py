"""Erasing a patient for good."""

import logging
from dataclasses import dataclass, replace
from uuid import UUID

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.models import QuerySet

from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.inbox.erasing import erase_from_inbox
from apnea_web.patients.models import Patient
from apnea_web.references.answering import forget_unused_names
from apnea_web.reports.models import Report
from apnea_web.scratch import BACKUP_DRAFT_PREFIX, sweep
from apnea_web.studies.models import Reservation
from apnea_web.studies.reservations import sweep_reserved
from apnea_web.uploads.erasing import uploads_of
from apnea_web.uploads.services import discard_stale_uploads

logger = logging.getLogger(__name__)

# Emptying SQLite's log holds up every writer for as long as it waits.
_JOURNAL_WAIT_MS = 200


@dataclass(frozen=True)
class Remains:
    """What could not go at once. A worker tries the first two again each minute."""

    in_storage: bool = False
    in_database_file: bool = False
    in_inbox: bool = False


def erase_patient(*, actor: User, patient_id: UUID) -> Remains:
    """With every study, signed or not, every unfinished upload, and all of their files."""
    is_inbox_clear = erase_from_inbox(Patient.objects.get(pk=patient_id))
    _delete_rows(actor, patient_id)
    return replace(remove_remains(), in_inbox=not is_inbox_clear)


@transaction.atomic
def _delete_rows(actor: User, patient_id: UUID) -> None:
    patient = Patient.objects.select_for_update().get(pk=patient_id)
    studies = list(patient.studies.select_for_update().order_by("pk"))
    for study in studies:
        audit.record(actor, audit.Action.ERASED, study, f"With patient {patient.pk}")
    audit.record(actor, audit.Action.ERASED, patient)
    Reservation.objects.bulk_create(Reservation(study_id=study.pk) for study in studies)
    uploads_of(patient).delete()
    delete_reports(patient.reports.exclude(study__patient=patient))
    patient.delete()
    forget_unused_names()


def delete_reports(reports: QuerySet[Report]) -> None:
    """Those of a study that lives on under another patient."""
    for name in reports.values_list("pdf_storage_name", flat=True):
        default_storage.delete(name)
    reports.delete()


def remove_remains() -> Remains:
    """Of erased patients, and of killed processes."""
    in_storage = False
    try:
        sweep(settings.SCRATCH_DIR)
        sweep(settings.DATA_DIR, BACKUP_DRAFT_PREFIX)
        sweep_reserved()
        discard_stale_uploads()
    except Exception:
        logger.exception("Some files could not be deleted, and will be tried again.")
        in_storage = True
    return Remains(in_storage, in_database_file=not empty_journal())


def empty_journal() -> bool:
    """SQLite keeps erased rows until its log is emptied. False if a reader still needs them."""
    if connection.vendor != "sqlite":
        return True
    if connection.in_atomic_block:
        return False
    with connection.cursor() as cursor:
        cursor.execute(f"PRAGMA busy_timeout={_JOURNAL_WAIT_MS}")
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            return not cursor.fetchone()[0]
        finally:
            cursor.execute(f"PRAGMA busy_timeout={1000 * settings.SERVICE_TIMEOUT_S}")
