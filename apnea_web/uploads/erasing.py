"""Which unfinished uploads, and which files of the inbox, go when a patient is erased."""

from collections.abc import Sequence
from pathlib import Path

from django.db.models import Q, QuerySet

from analysis.recording import Subject
from apnea_web.patients.models import Patient
from apnea_web.scratch import scratch_folder
from apnea_web.studies.models import StudyFile
from apnea_web.uploads.inspection import contents_of
from apnea_web.uploads.matching import points_to
from apnea_web.uploads.models import Upload
from apnea_web.uploads.waiting import waiting_nights


def uploads_of(patient: Patient) -> QuerySet[Upload]:
    """Those that are or may be theirs.

    A browser's upload that has no patient yet may be anyone's, and goes: its sender still has the
    files. A night from the inbox is the only copy, so it goes only if it points to this patient.
    """
    unfinished = Upload.objects.filter(study=None)
    stored = StudyFile.objects.filter(study__patient=patient, size_bytes__gt=0)
    own = set(stored.values_list("sha256", flat=True))
    copies = [u.pk for u in unfinished if u.checksums and own.issuperset(u.checksums)]
    named = [
        upload.pk
        for night in waiting_nights()
        if any(points_to(patient, upload.subject, upload.file_names) for upload in night)
        for upload in night
    ]
    # Also one that the inbox is still storing, since its files are in the folder until it is done.
    unclaimed = Q(patient=None) & ~Q(pk__in=Upload.objects.waiting().values("pk"))
    return unfinished.filter(Q(patient=patient) | unclaimed | Q(pk__in=[*copies, *named]))


def may_be_of(patient: Patient, paths: Sequence[Path]) -> bool:
    """Whether one recording's header or file names point to this patient."""
    with scratch_folder():
        outline = contents_of(paths, {}).outline
    subject = outline.subject if outline else Subject()
    return points_to(patient, subject, [path.name for path in paths])
