"""The life of an upload: started or resumed, inspected, then finished or discarded."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack, suppress
from datetime import timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from analysis.recording.checksum import combined_checksum
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.patients.identity import header_warnings
from apnea_web.patients.models import Patient
from apnea_web.storage import delete_tree
from apnea_web.studies.files import check_upload, plain_name
from apnea_web.studies.identity import copies_of, repeat_warnings
from apnea_web.studies.models import Study
from apnea_web.studies.services import create_study
from apnea_web.uploads import chunks, inspection
from apnea_web.uploads.models import Upload

RESUMABLE_FOR = timedelta(hours=24)


class Unconfirmed(Refused):
    """There are warnings that the user has not accepted."""


class _LocalFile(File):
    """Storage on the same disk moves such a file instead of copying it."""

    def __init__(self, path: Path) -> None:
        super().__init__(path.open("rb"), name=path.name)
        self.path = path

    def temporary_file_path(self) -> str:
        return str(self.path)


def start_upload(
    *, actor: User, files: Sequence[Mapping[str, Any]], patient: Patient | None = None
) -> Upload:
    """The user's unfinished upload of these files, or else a new one."""
    check_upload([file["name"] for file in files], sum(file["size"] for file in files))
    described = [{**file, "name": plain_name(file["name"])} for file in files]
    if len({file["name"].casefold() for file in described}) < len(described):
        raise Refused("Two of the files have the same name. Upload one recording at a time.")
    unfinished = Upload.objects.filter(owner=actor, study=None)
    upload = next((upload for upload in unfinished if upload.files == described), None)
    if upload is None:
        return Upload.objects.create(
            owner=actor, files=described, chunk_bytes=chunks.CHUNK_BYTES, patient=patient
        )
    assign(upload, patient)
    return upload


def open_to(user: User) -> QuerySet[Upload]:
    """Their own, and those from the inbox."""
    return Upload.objects.filter(Q(owner=user) | Q(owner=None))


def assign(upload: Upload, patient: Patient | None) -> None:
    # A night from the inbox is the only copy, and must not be erased with a wrongly chosen patient.
    if upload.owner_id is not None:
        upload.patient = patient or upload.patient
        row = Upload.objects.filter(pk=upload.pk)
        row.update(patient=upload.patient, touched_at=timezone.now())


def earlier_copies(night: Sequence[Upload]) -> QuerySet[Study]:
    """Of these uploads together; else of the first alone, as before its oximeter came."""
    checksums = [checksum for upload in night for checksum in upload.checksums]
    together = copies_of(combined_checksum(checksums))
    return together if len(night) == 1 or together.exists() else copies_of(night[0].sha256)


def warnings_for(night: Sequence[Upload], patient: Patient) -> list[str]:
    named = [warning for upload in night for warning in header_warnings(upload.subject, patient)]
    return [*dict.fromkeys(named), *repeat_warnings(earlier_copies(night), patient)]


def joined_to(upload: Upload, keys: Collection[UUID], actor: User) -> list[Upload]:
    """The inspected uploads that are the rest of its night."""
    unfinished = open_to(actor).filter(study=None, pk__in=keys)
    found = [other for other in unfinished.exclude(pk=upload.pk) if other.holds_files]
    if len(found) < len(set(keys)):
        raise Refused("A part of this night is no longer on the server. Choose its files again.")
    return found


def finish_upload(
    *,
    upload: Upload,
    actor: User,
    patient: Patient,
    options: Mapping[str, str | None],
    details: Mapping[str, Any] | None = None,
    accepted_warnings: Collection[str] = (),
    joined: Collection[UUID] = (),
) -> UUID:
    """The id of the study: the same one, however often this is called."""
    if upload.study_id is not None:
        return upload.study_id
    assign(upload, patient)
    try:
        night = [upload, *joined_to(upload, joined, actor)]
        study = _make_study(night, actor, patient, options, details, accepted_warnings)
    except Refused:
        # A call that got there first has taken the chunks away, and made this one look a repeat.
        first = Upload.objects.filter(pk=upload.pk).values_list("study", flat=True).first()
        if first is None:
            raise
        return first
    upload.chunks.all().delete()
    # The night is safe. What cannot be deleted now goes with the stale uploads.
    with suppress(OSError):
        for each in night:
            delete_tree(each.storage_prefix)
    return study.pk


def _make_study(
    night: Sequence[Upload],
    actor: User,
    patient: Patient,
    options: Mapping[str, str | None],
    details: Mapping[str, Any] | None,
    accepted_warnings: Collection[str],
) -> Study:
    upload, answers = night[0], inspection.answers_in(options)

    def claim(study: Study) -> None:
        unfinished = Upload.objects.filter(study=None)
        rest = unfinished.filter(pk__in=[each.pk for each in night[1:]])
        is_whole = len(rest.select_for_update()) == len(night) - 1
        emptied: dict[str, Any] = {"files": [], "stored_inspection": None}
        if not (is_whole and unfinished.filter(pk=upload.pk).update(study=study, **emptied)):
            raise Refused("This upload was removed meanwhile. Choose its files again.")
        rest.delete()

    with chunks.assembler() as assembly_of, ExitStack() as stack:
        if question := inspection.inspect_night(night, answers, assembly_of).question:
            raise Refused(question.message)
        if not set(warnings_for(night, patient)) <= set(accepted_warnings):
            raise Unconfirmed("Check the warnings before this night is analysed.")
        paths = [path for each in night for path in assembly_of(each).paths]
        return create_study(
            patient=patient,
            files=[stack.enter_context(_LocalFile(path)) for path in paths],
            actor=actor,
            options=options,
            details=details,
            on_created=claim,
        )


def discard_upload(upload: Upload) -> None:
    prefix = upload.storage_prefix
    with transaction.atomic():
        # Locked first, so that no chunk is added while the others are deleted.
        for row in Upload.objects.select_for_update().filter(pk=upload.pk):
            row.delete()
    delete_tree(prefix)


def discard_stale_uploads() -> None:
    """Also takes the chunks that a killed process left without an upload."""
    stale = Upload.objects.filter(touched_at__lt=timezone.now() - RESUMABLE_FOR)
    for upload in stale.exclude(pk__in=Upload.objects.waiting().values("pk")):
        discard_upload(upload)
    try:
        # Listed before the rows are read: an upload has its row before it has a folder.
        folders, _ = default_storage.listdir("uploads")
    except FileNotFoundError:
        return
    unfinished = {
        str(key) for key in Upload.objects.filter(study=None).values_list("pk", flat=True)
    }
    for folder in set(folders) - unfinished:
        delete_tree(f"uploads/{folder}")
