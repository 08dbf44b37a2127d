"""Nights that came through the inbox. They belong to no user, and wait on the upload page."""

import hashlib
import zlib
from collections.abc import Sequence
from pathlib import Path
from uuid import UUID

from django.core.files import File

from analysis.recording.checksum import combined_checksum
from analysis.recording.night.group_by_clock import overlap_s
from analysis.user_text import identifier_key
from apnea_web.errors import Refused
from apnea_web.patients.identity import is_stated
from apnea_web.patients.models import Patient
from apnea_web.storage import checksum
from apnea_web.studies.files import check_upload, plain_name
from apnea_web.studies.models import StudyFile
from apnea_web.uploads import chunks, inspection, services
from apnea_web.uploads.contents import Contents
from apnea_web.uploads.models import Inspection, Upload


def hold_files(paths: Sequence[Path]) -> Upload | None:
    """Stores one recording's files, reads them back and inspects them. None if studies have them.

    Safe to repeat, also after a kill or twice at once. Files that cannot be read are held with the
    cause. Those that are too large get a row and no bytes: see ``Upload.holds_files``. Raises
    Refused where trying again may help, as when a file changes meanwhile.
    """
    sizes = {path: path.stat().st_size for path in paths}
    try:
        check_upload([path.name for path in paths], sum(sizes.values()))
    except Refused as refusal:
        upload = _row(sorted(paths), sizes, repr(sorted(sizes.items())))
        upload.keep_inspection(Inspection({}, [], Contents(refusal=str(refusal))))
        return upload

    by_checksum = sorted((_checksum(path), path) for path in paths)
    checksums, ordered = [each for each, _ in by_checksum], [path for _, path in by_checksum]
    known = StudyFile.objects.filter(sha256__in=checksums).values_list("sha256", flat=True)
    if set(known) == set(checksums):
        return None
    upload = _row(ordered, sizes, combined_checksum(checksums))
    if upload.study_id:
        return None
    try:
        _store(upload, ordered)
        with chunks.assembled(upload) as assembly:
            if assembly.checksums != checksums:
                raise chunks.DifferentFile("A file changed while it was being stored.")
            if upload.inspection is None:
                inspection.inspect(upload, {}, lambda _: assembly)
    except (chunks.DifferentFile, chunks.DamagedChunk):
        if upload.inspection is None:
            services.discard_upload(upload)
        raise
    return upload


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return checksum(File(file))


def _row(paths: Sequence[Path], sizes: dict[Path, int], identity: str) -> Upload:
    """The id follows from the files, so that a second try finds the first one's row."""
    key = UUID(bytes=hashlib.sha256(identity.encode()).digest()[:16], version=4)
    files = [{"name": plain_name(path.name), "size": sizes[path]} for path in paths]
    defaults = {"files": files, "chunk_bytes": chunks.CHUNK_BYTES}
    return Upload.objects.get_or_create(pk=key, defaults=defaults)[0]


def _store(upload: Upload, paths: Sequence[Path]) -> None:
    for file_index, path in enumerate(paths):
        with path.open("rb") as file:
            for index in range(upload.chunk_count(file_index)):
                data = file.read(upload.chunk_bytes)
                place = {"file_index": file_index, "index": index}
                chunks.store_chunk(upload=upload, data=data, crc32=zlib.crc32(data), **place)


def waiting_nights() -> list[list[Upload]]:
    """The oldest first, each with its heart's upload first. What cannot be read stands alone."""
    uploads = list(Upload.objects.waiting().order_by("touched_at", "pk"))
    nights = inspection.nights_among(uploads, [""] * len(uploads))
    return [[uploads[index] for index in night] for night in nights]


def certain_patient(night: Sequence[Upload]) -> Patient | None:
    """The patient whose record number and birth date the header gives, if nothing is in doubt.

    An oximeter seldom names anyone. Its file may go along if its clock runs beside the heart's,
    since the analysis then checks its pulse against the heart rate.
    """
    outlines = [upload.contents.outline for upload in night if upload.contents.outline]
    if len(outlines) < len(night):
        return None
    subject = outlines[0].subject
    if not (subject.identifier and is_stated(subject.identifier) and subject.birth_date):
        return None
    named = [outline for outline in outlines if outline.subject.identifier == subject.identifier]
    for other in (outline for outline in outlines if outline not in named):
        is_beside = any(each.start and other.start and overlap_s(each, other) > 0 for each in named)
        if other.kind != "oximeter" or not is_beside:
            return None
    key = identifier_key(subject.identifier)
    found = list(Patient.objects.filter(number_key=key, is_simulated=False))
    if len(found) != 1 or found[0].birth_date != subject.birth_date:
        return None
    return None if services.warnings_for(night, found[0]) else found[0]
