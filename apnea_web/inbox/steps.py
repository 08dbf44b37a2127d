"""What is done with a recording in the inbox. Each step can be killed, and repeated."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.core.files import File
from django.core.files.storage import default_storage

from apnea_web.accounts.models import Role, User
from apnea_web.errors import Refused
from apnea_web.inbox.folder import Arrival
from apnea_web.inbox.models import Sighting
from apnea_web.storage import MissingFile, checksum
from apnea_web.studies.files import plain_name
from apnea_web.studies.models import StudyFile
from apnea_web.uploads import chunks
from apnea_web.uploads.models import Upload
from apnea_web.uploads.services import discard_upload, finish_upload
from apnea_web.uploads.waiting import certain_patient, hold_files

#: No person can be given this name, because of its brackets.
INBOX_USERNAME = "(inbox)"
# A writer fills in EDF's count of records last, so a file that has grown may differ here.
_REWRITTEN_BYTES = 256


def hold(arrival: Arrival, sighting: Sighting) -> None:
    upload = hold_files(arrival.paths)
    _discard_earlier_states(arrival, upload)
    sighting.upload_id = upload.pk if upload else None
    is_stored = upload is None or upload.holds_files
    sighting.enter(Sighting.State.HELD if is_stored else Sighting.State.TOO_LARGE)


def _discard_earlier_states(arrival: Arrival, upload: Upload | None) -> None:
    """A writer that paused for long has left a part of these files on the upload page.

    One that exports each night under the same name has left another night, which stays.
    """
    names = {plain_name(path.name) for path in arrival.paths}
    sighted = Sighting.objects.exclude(upload_id=None).values("upload_id")
    for earlier in Upload.objects.waiting().exclude(pk__in=sighted):
        if earlier == upload or names.isdisjoint(earlier.file_names):
            continue
        with suppress(chunks.Incomplete, FileNotFoundError):
            if not earlier.holds_files or _lives_on_in(earlier, arrival.paths[0].parent):
                discard_upload(earlier)


def _lives_on_in(upload: Upload, folder: Path) -> bool:
    with chunks.assembled(upload) as assembly:
        return all(_begins(folder / path.name, path) for path in assembly.paths)


def _begins(whole: Path, part: Path) -> bool:
    """Whether ``whole`` begins with ``part``, whose zeros may be room that was yet to be filled."""
    with whole.open("rb") as later, part.open("rb") as earlier:
        if part.stat().st_size > _REWRITTEN_BYTES:
            later.seek(earlier.seek(_REWRITTEN_BYTES))
        while block := earlier.read(2**20):
            if not later.read(len(block)).startswith(block.rstrip(b"\0")):
                return False
    return True


def analyse_if_certain(night: Sequence[Upload]) -> None:
    """Otherwise it waits for a person, as does one that is cut off: its writer may go on."""
    patient = certain_patient(night)
    if patient and not any(u.contents.outline and u.contents.outline.is_cut_off for u in night):
        joined = [upload.pk for upload in night[1:]]
        finish_upload(
            upload=night[0], joined=joined, actor=_inbox_user(), patient=patient, options={}
        )


def _inbox_user() -> User:
    """Stands in the audit log for what nobody did by hand. It cannot sign in."""
    fields = {"first_name": "Inbox", "role": Role.TECHNICIAN, "is_active": False}
    defaults = fields | {"password": make_password(None)}
    return User.objects.get_or_create(username=INBOX_USERNAME, defaults=defaults)[0]


def verify(arrival: Arrival, sighting: Sighting) -> None:
    """Once the upload has stopped waiting. Where no study has a file, a person has deleted it."""
    for sha256 in arrival.checksums():
        copies = StudyFile.objects.filter(sha256=sha256)
        if copies and not any(map(_is_whole, copies)):
            raise Refused(
                "Its study's stored copy is missing or damaged, so it stays in the inbox. Ask your "
                "administrator to run apnea-web check."
            )
    sighting.enter(Sighting.State.SPENT)


def _is_whole(row: StudyFile) -> bool:
    with suppress(MissingFile), default_storage.open(row.storage_name) as stored:
        return checksum(File(stored)) == row.sha256
    return False
