"""An erased patient's files in the inbox."""

import logging
from contextlib import suppress

from django.conf import settings

from analysis.recording import Subject
from apnea_web.inbox.folder import Arrival, list_inbox
from apnea_web.inbox.models import LastRound, Sighting
from apnea_web.patients.models import Patient
from apnea_web.studies.models import StudyFile
from apnea_web.uploads.erasing import may_be_of, uploads_of
from apnea_web.uploads.matching import points_to
from apnea_web.uploads.models import Upload

logger = logging.getLogger(__name__)


def erase_from_inbox(patient: Patient) -> bool:
    """Call it while the patient's rows stand. False if files that may be theirs are left."""
    if not settings.INBOX:
        return True
    listing, is_clear = list_inbox(settings.INBOX), True
    uploads = dict(Sighting.objects.values_list("stamp", "upload_id"))
    waiting = set(Upload.objects.waiting().values_list("pk", flat=True))
    own = set(uploads_of(patient).values_list("pk", flat=True))
    for arrival in listing.arrivals:
        try:
            key = uploads.get(arrival.stamp)
            is_theirs = key in own if key in waiting else _is_theirs(arrival, patient)
            if is_theirs:
                arrival.remove()
        except FileNotFoundError:
            # A worker has removed it meanwhile.
            continue
        except Exception:
            logger.exception("A file in the inbox could not be read or deleted.")
            is_clear = False
    for folder in listing.subfolders:
        if points_to(patient, Subject(), [folder.name]):
            with suppress(OSError):
                folder.rmdir()
            is_clear &= not folder.exists()
    LastRound.objects.update(problems=[])
    return is_clear and not any(
        path.is_dir() or path == settings.INBOX for path in listing.obstacles
    )


def _is_theirs(arrival: Arrival, patient: Patient) -> bool:
    stored = StudyFile.objects.filter(study__patient=patient, size_bytes__gt=0)
    is_copy = arrival.checksums() <= set(stored.values_list("sha256", flat=True))
    return is_copy or may_be_of(patient, arrival.paths)
