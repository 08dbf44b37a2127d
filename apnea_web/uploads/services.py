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
from django.utils import timezone

from analysis.recording import RecordingError, read_header
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.patients.identity import header_warnings
from apnea_web.patients.models import Patient
from apnea_web.storage import delete_tree
from apnea_web.studies.files import check_upload, plain_name
from apnea_web.studies.header import header_to_json, stored_subject
from apnea_web.studies.identity import copies_of, repeat_warnings
from apnea_web.studies.models import Study
from apnea_web.studies.services import create_study
from apnea_web.uploads import chunks
from apnea_web.uploads.models import Upload

RESUMABLE_FOR = timedelta(hours=24)


class Unreadable(Refused):
    """The files arrived whole, but are no recording that can be used."""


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


def assign(upload: Upload, patient: Patient | None) -> None:
    upload.patient = patient or upload.patient
    Upload.objects.filter(pk=upload.pk).update(patient=upload.patient, touched_at=timezone.now())


def inspect_upload(upload: Upload) -> None:
    """Learns the checksum and the header. An unreadable upload is discarded."""
    if not upload.sha256:
        with chunks.assembled(upload) as assembly:
            _inspect(upload, assembly)


def _inspect(upload: Upload, assembly: chunks.Assembly) -> None:
    try:
        upload.header = header_to_json(read_header(assembly.folder))
    except RecordingError as error:
        discard_upload(upload)
        raise Unreadable(str(error)) from error
    upload.sha256 = assembly.sha256
    unfinished = Upload.objects.filter(pk=upload.pk, study=None)
    unfinished.update(header=upload.header, sha256=upload.sha256)


def warnings_for(upload: Upload, patient: Patient) -> list[str]:
    return [
        *header_warnings(stored_subject(upload.header), patient),
        *repeat_warnings(copies_of(upload.sha256), patient),
    ]


def finish_upload(
    *,
    upload: Upload,
    actor: User,
    patient: Patient,
    options: Mapping[str, str | None],
    details: Mapping[str, Any] | None = None,
    accepted_warnings: Collection[str] = (),
) -> UUID:
    """The id of the study: the same one, however often this is called."""
    if upload.study_id is not None:
        return upload.study_id
    assign(upload, patient)
    try:
        study = _make_study(upload, actor, patient, options, details, accepted_warnings)
    except Refused:
        # A call that got there first has taken the chunks away, and made this one look a repeat.
        first = Upload.objects.filter(pk=upload.pk).values_list("study", flat=True).first()
        if first is None:
            raise
        return first
    upload.chunks.all().delete()
    # The night is safe. What cannot be deleted now goes with the stale uploads.
    with suppress(OSError):
        delete_tree(upload.storage_prefix)
    return study.pk


def _make_study(
    upload: Upload,
    actor: User,
    patient: Patient,
    options: Mapping[str, str | None],
    details: Mapping[str, Any] | None,
    accepted_warnings: Collection[str],
) -> Study:
    def claim(study: Study) -> None:
        unfinished = Upload.objects.filter(pk=upload.pk, study=None)
        if not unfinished.update(study=study, files=[], header={}):
            raise Refused("This upload was removed meanwhile. Choose its files again.")

    with chunks.assembled(upload) as assembly, ExitStack() as stack:
        if not upload.sha256:
            _inspect(upload, assembly)
        if not set(warnings_for(upload, patient)) <= set(accepted_warnings):
            raise Unconfirmed("Check the warnings before this night is analysed.")
        files = [stack.enter_context(_LocalFile(path)) for path in assembly.paths]
        return create_study(
            patient=patient,
            files=files,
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
    for upload in Upload.objects.filter(touched_at__lt=timezone.now() - RESUMABLE_FOR):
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
