"""No stored file without a row that answers for it, whenever a process is killed.

An upload is reserved before its first byte is stored, and the commit of its study takes the
reservation away. An erased study leaves one behind. Only reserved files are ever deleted unasked:
a folder that merely has no row may belong to another database.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.utils import timezone

from apnea_web.dates import END_OF_TIME
from apnea_web.errors import Refused
from apnea_web.storage import delete_tree
from apnea_web.studies.models import Reservation, Study

logger = logging.getLogger(__name__)

#: Longer than it takes to store an upload that has arrived.
LONGEST_STORING = timedelta(hours=1)
#: A worker can still be writing to an erased study, so its place is cleared again and again.
WATCHED_FOR = timedelta(hours=12)


@contextmanager
def reserved(study: Study) -> Iterator[None]:
    """Around storing a new study's files and committing it; call ``redeem`` in that commit."""
    reservation = Reservation.objects.create(study_id=study.pk, patient=study.patient)
    try:
        yield
    except Exception:
        try:
            # This waits for a commit whose answer was lost, after which the study may exist.
            Reservation.objects.filter(pk=study.pk).update(patient=None)
            _clear(reservation)
        except Exception:
            logger.exception("The files of a failed upload stay until the next sweep.")
        raise


def redeem(study: Study) -> None:
    if not Reservation.objects.filter(pk=study.pk, patient=study.patient).delete()[0]:
        raise Refused(
            "The patient was erased meanwhile, or storing took too long. Nothing is kept."
        )


def abandon(begun_by: datetime = END_OF_TIME) -> None:
    Reservation.objects.filter(created_at__lte=begun_by).exclude(patient=None).update(patient=None)


def sweep_reserved() -> None:
    now = timezone.now()
    # The clock has been set back.
    Reservation.objects.filter(created_at__gt=now).update(created_at=now)
    abandon(now - LONGEST_STORING)
    for reservation in Reservation.objects.filter(patient=None):
        _clear(reservation)
        if reservation.created_at <= now - WATCHED_FOR:
            reservation.delete()


def _clear(reservation: Reservation) -> None:
    if not Study.objects.filter(pk=reservation.study_id).exists():
        delete_tree(reservation.storage_prefix)
