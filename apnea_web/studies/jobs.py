"""The life of an analysis as a job. The database is the truth; the broker only wakes workers.

A worker claims a queued row and renews a lease on it. Each claim has its own attempt number, and
every later write is conditional on it, so a worker that was given up on can change nothing.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models import F, QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from apnea_web.celery import app
from apnea_web.dates import END_OF_TIME
from apnea_web.studies.models import Analysis, Stage, Status

logger = logging.getLogger(__name__)

TASK_NAME = "analyse"
CRASHED_MESSAGE = (
    "The analysis was interrupted each time that it was started. The server may be short of "
    "memory for this recording, or have lost its storage. Try again, and tell your administrator "
    "if it fails again."
)
#: How long a request waits for the broker.
ANNOUNCE_WAIT_S = 0.5
# As many as Celery has connections, so that a frozen broker gathers no more threads than that.
_senders = threading.Semaphore(10)


def announce(analysis_id: int) -> None:
    """Wakes a worker. If the broker is away or slow, ``recover`` does it later."""

    def send() -> None:
        try:
            _send(analysis_id)
        finally:
            _senders.release()

    if _senders.acquire(blocking=False):
        thread = threading.Thread(target=send, daemon=True)
        thread.start()
        thread.join(ANNOUNCE_WAIT_S)


def _send(analysis_id: int) -> bool:
    try:
        app.send_task(TASK_NAME, args=[analysis_id], retry=False)
    except BrokerError:
        logger.warning("The broker is unreachable; analysis %s waits.", analysis_id)
        return False
    return True


def claim(analysis_id: int) -> Analysis | None:
    """The job, now running, or None if it is not there for the taking."""
    queued = Analysis.objects.filter(pk=analysis_id, status=Status.QUEUED)
    analysis = queued.select_related("study").first()
    if analysis is None or not queued.filter(attempt=analysis.attempt).update(
        status=Status.RUNNING,
        stage=Stage.READING,
        attempt=F("attempt") + 1,
        heartbeat_at=timezone.now(),
    ):
        return None
    analysis.attempt += 1
    return analysis


def held(analysis: Analysis) -> QuerySet[Analysis]:
    """The job's row while this claim on it stands, else nothing."""
    return Analysis.objects.filter(pk=analysis.pk, status=Status.RUNNING, attempt=analysis.attempt)


def fail(rows: QuerySet[Analysis], message: str) -> None:
    rows.update(status=Status.FAILED, stage="", error=message, finished_at=timezone.now())


@contextmanager
def lease_renewed(analysis: Analysis) -> Iterator[None]:
    finished = threading.Event()
    thread = threading.Thread(target=_renew, args=[analysis, finished], daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def _renew(analysis: Analysis, finished: threading.Event) -> None:
    while not finished.wait(settings.JOB_LEASE_S / 5):
        try:
            held(analysis).update(heartbeat_at=timezone.now())
        except DatabaseError:
            logger.warning("Could not renew the lease on analysis %s.", analysis.pk)
        finally:
            connection.close()


def recover() -> None:
    """Queues again what a dead worker held, and repeats wake-ups that the broker may have lost."""
    now = timezone.now()
    # After the clock is set back, a lease would otherwise last until the clock has caught up.
    unfinished = Analysis.objects.filter(status__in=(Status.QUEUED, Status.RUNNING))
    unfinished.filter(heartbeat_at__gt=now).update(heartbeat_at=now)
    silent_since = now - timedelta(seconds=settings.JOB_LEASE_S)
    release_running(silent_since)
    announce_waiting(silent_since)


def release_running(silent_since: datetime = END_OF_TIME) -> None:
    abandoned = Analysis.objects.filter(status=Status.RUNNING, heartbeat_at__lte=silent_since)
    fail(abandoned.filter(attempt__gte=settings.JOB_ATTEMPTS), CRASHED_MESSAGE)
    abandoned.update(status=Status.QUEUED, stage="")


def announce_waiting(silent_since: datetime = END_OF_TIME) -> None:
    now = timezone.now()
    waiting = Analysis.objects.filter(status=Status.QUEUED, heartbeat_at__lte=silent_since)
    for analysis_id in list(waiting.order_by("pk").values_list("pk", flat=True)):
        if waiting.filter(pk=analysis_id).update(heartbeat_at=now) and not _send(analysis_id):
            return
