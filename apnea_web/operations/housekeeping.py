"""Removing what killed processes and abandoned uploads leave behind."""

from django.core.management import call_command
from django.db.models import Q
from django.utils import timezone

from apnea_web.erasure.services import remove_remains
from apnea_web.studies.attempts import delete_unkept_signals
from apnea_web.studies.models import Analysis, Status
from apnea_web.studies.reservations import WATCHED_FOR


def tidy_up() -> None:
    remove_remains()
    # A worker that was given up on can write on, and be killed before it clears up.
    ended = Analysis.objects.filter(
        Q(status=Status.DONE, attempt__gt=1) | Q(status=Status.FAILED),
        finished_at__gte=timezone.now() - WATCHED_FOR,
    )
    for analysis in ended.select_related("study").defer("result"):
        delete_unkept_signals(analysis, analysis.attempt)
    call_command("clearsessions")
