"""``/healthz``: whether an upload can be taken."""

import logging
import tempfile
import threading
import uuid
from concurrent.futures import Future

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse

from apnea_web.storage import PROBE_PREFIX
from apnea_web.studies.models import Analysis

logger = logging.getLogger(__name__)

STORAGE_WAIT_S = 3.0


class _StorageProbe:
    """One at a time, in a thread, because a frozen disk cannot be interrupted."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._latest: Future[bool] | None = None

    def succeeds(self) -> bool:
        with self._lock:
            if self._latest is None or self._latest.done():
                self._latest = Future()
                threading.Thread(target=self._run, args=[self._latest], daemon=True).start()
            outcome = self._latest
        try:
            return outcome.result(STORAGE_WAIT_S)
        except TimeoutError:
            return False

    def _run(self, outcome: Future[bool]) -> None:
        try:
            with tempfile.TemporaryFile(dir=settings.SCRATCH_DIR) as scratch:
                scratch.write(b"ok")
            name = default_storage.save(PROBE_PREFIX + uuid.uuid4().hex, ContentFile(b"ok"))
            try:
                with default_storage.open(name) as stored:
                    is_whole = stored.read() == b"ok"
            finally:
                default_storage.delete(name)
        except Exception:
            logger.exception("The storage failed its probe.")
            is_whole = False
        outcome.set_result(is_whole)


_probe = _StorageProbe()


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    """An upload needs the database and the storage, but no broker: its job can wait."""
    try:
        Analysis.objects.exists()
    except DatabaseError:
        return HttpResponse("The database is not ready.\n", "text/plain", status=503)
    if not _probe.succeeds():
        return HttpResponse("The storage cannot take a file.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")
