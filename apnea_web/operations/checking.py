"""``apnea-web check``: the storage against the database, while the application runs."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta

from auditlog.models import LogEntry
from django.apps import apps
from django.core.files.storage import default_storage
from django.db import Error as DatabaseError
from django.utils import timezone

from apnea_web.erasure.services import delete_reports
from apnea_web.errors import Refused
from apnea_web.operations import database_copy
from apnea_web.operations.full_disk import connect_despite_full_disk, let_others_in
from apnea_web.operations.housekeeping import tidy_up
from apnea_web.operations.inventory import COLUMNS, Fault, find_faults, promised_files
from apnea_web.operations.models import LastRun
from apnea_web.reports.models import Report
from apnea_web.storage import PROBE_PREFIX, is_full_disk, walk
from apnea_web.studies.models import Analysis, Reservation, Status, Study
from apnea_web.studies.outdated import is_fully_migrated
from apnea_web.uploads.models import Upload

# These are stored moments before their row is committed.
_ROW_FOLLOWS = re.compile(r"clinic/|models/|studies/[^/]+/(reports|reference)/")
_SIGNALS = re.compile(r"studies/([^/]+)/signals/")
_ROW_FOLLOWS_WITHIN = timedelta(minutes=10)


@dataclass(frozen=True)
class StorageCheck:
    promised_count: int
    faults: list[Fault]

    @property
    def summary(self) -> str:
        counts = Counter(fault.kind for fault in self.faults)
        found = ", ".join(f"{count:,} {kind}" for kind, count in counts.items())
        return f"{self.promised_count:,} files checked: {found or 'all whole, and no orphans'}."


def check_storage(*, delete_orphans: bool = False) -> StorageCheck:
    connect_despite_full_disk()
    _require_a_current_clinic()
    with _unless_disk_is_full():
        tidy_up()
    # Listed before the rows are read: every file has a row, or a reason, by the time it is there.
    stored = set(walk())
    in_passing = _in_passing()
    promised = _promised()
    let_others_in()
    faults = find_faults(promised, default_storage.open)
    if faults:
        # A patient can be erased meanwhile.
        still_promised = _promised()
        faults = [fault for fault in faults if fault.name in still_promised]
    unowned = (name for name in stored - promised.keys() if not name.startswith(in_passing))
    orphans = sorted(filter(_is_settled, unowned))
    # Release 0.1.0 left these when it erased the patient of a study that had been moved.
    of_erased = Report.objects.filter(patient=None)
    if delete_orphans:
        if faults or _holds_unknown_study(orphans):
            raise Refused(
                "Nothing was deleted. Files are missing or damaged, or the orphans are analysed "
                "nights that this database has never known, so it may not belong to this storage. "
                "Run the check without --delete-orphans."
            )
        for name in orphans:
            default_storage.delete(name)
        delete_reports(of_erased)
    else:
        orphans += of_erased.values_list("pdf_storage_name", flat=True)
        faults += [Fault("orphaned", name) for name in orphans]
    check = StorageCheck(len(promised), faults)
    with _unless_disk_is_full():
        LastRun.note(LastRun.Kind.CHECK, is_clean=not faults, summary=check.summary)
    return check


@contextmanager
def _unless_disk_is_full() -> Iterator[None]:
    try:
        yield
    except (DatabaseError, OSError) as error:
        if not is_full_disk(error):
            raise


def _require_a_current_clinic() -> None:
    if not database_copy.holds_a_clinic():
        raise Refused("There is nothing to check here. Check APNEA_DATA_DIR.")
    if not is_fully_migrated():
        raise Refused("The database is from an earlier release. Run: apnea-web manage migrate")


def _promised() -> dict[str, str]:
    rows = (
        (label, row)
        for label, columns in COLUMNS.items()
        for row in list(apps.get_model(label).objects.values(*columns))
    )
    return promised_files(rows, default_storage.open)


def _in_passing() -> tuple[str, ...]:
    """Where uploads and analyses are at work."""
    holders: list[Reservation | Upload] = [
        *Reservation.objects.exclude(patient=None),
        *Upload.objects.filter(study=None),
    ]
    unfinished = Analysis.objects.filter(status__in=(Status.QUEUED, Status.RUNNING), attempt__gt=0)
    return (
        PROBE_PREFIX,
        *(f"{holder.storage_prefix}/" for holder in holders),
        *(f"{job.study.storage_prefix}/signals/{job.pk}-" for job in unfinished),
    )


def _holds_unknown_study(orphans: list[str]) -> bool:
    analysed = {found[1] for name in orphans if (found := _SIGNALS.match(name))}
    known = {str(key) for key in Study.objects.values_list("pk", flat=True)}
    return any(not LogEntry.objects.filter(object_pk=key).exists() for key in analysed - known)


def _is_settled(name: str) -> bool:
    with suppress(FileNotFoundError):
        if default_storage.exists(name):
            age = timezone.now() - default_storage.get_modified_time(name)
            return age > _ROW_FOLLOWS_WITHIN or not _ROW_FOLLOWS.match(name)
    return False
