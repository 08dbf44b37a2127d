"""A worker's round of the inbox: note what lies there, store it, analyse it, and remove it.

Files stay in the folder until a study holds them or a person deletes them. A night that waits is
in no backup, and after a restore is simply taken in again.
"""

import fcntl
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import Count
from django.utils import timezone

from analysis.user_text import isolated
from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.inbox import steps
from apnea_web.inbox.folder import Arrival, list_inbox, remove_old_empty_folders
from apnea_web.inbox.models import LastRound, Sighting
from apnea_web.storage import FULL_DISK_MESSAGE, is_full_disk, is_outage
from apnea_web.uploads.models import Upload
from apnea_web.uploads.waiting import waiting_nights

logger = logging.getLogger(__name__)

State = Sighting.State
Pairs = list[tuple[Arrival, Sighting]]

#: A file under a draft's name that has not changed for this long has been abandoned.
DRAFT_SETTLES_AFTER = timedelta(days=1)
RETRY_AFTER = timedelta(minutes=5)
#: While anything else is arriving, a night waits up to this many times as long for it.
LONGEST_WAIT_FACTOR = 10
#: After this, a round stores no more, so that analyses get their turn.
LONGEST_STORING_S = 60
MOST_PROBLEMS = 20
_TOO_LARGE = "It is too large to be taken. Remove it from the inbox by hand."


def make_round() -> None:
    if not settings.INBOX:
        return
    # This only spares work. Rounds on two hosts, which it cannot keep apart, do no harm.
    with (settings.DATA_DIR / "inbox.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        with timezone.override(Clinic.current().zone):
            _round(settings.INBOX)


def _round(root: Path) -> None:
    listing = list_inbox(root)
    problems = [_named(path, root, cause) for path, cause in listing.obstacles.items()]
    # While a share is away, what is known of its files is kept.
    pairs = [] if root in listing.obstacles else _sighted(listing.arrivals)
    _store_settled(pairs)
    arriving_count = sum(s.state == State.SEEN and not s.problem for _, s in pairs)
    _analyse_complete_nights(pairs, is_more_arriving=arriving_count > 0)
    _remove_spent(pairs)
    remove_old_empty_folders(listing)
    problems += [_named(a.paths[0], root, s.problem) for a, s in pairs if s.problem]
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"And {len(problems) - MOST_PROBLEMS:,} more."]
    LastRound.note(arriving_count, problems)


def _named(path: Path, root: Path, cause: str) -> str:
    return f"{isolated(str(root if path == root else path.relative_to(root)))}: {cause}"


@transaction.atomic
def _sighted(arrivals: list[Arrival]) -> Pairs:
    now = timezone.now()
    # The clock has been set back.
    Sighting.objects.filter(since__gt=now).update(since=now)
    known = {sighting.stamp: sighting for sighting in Sighting.objects.all()}
    pairs = [
        (each, known.get(each.stamp) or Sighting.objects.get_or_create(stamp=each.stamp)[0])
        for each in arrivals
    ]
    for gone in known.keys() - {each.stamp for each in arrivals}:
        known[gone].delete()
    return pairs


def _store_settled(pairs: Pairs) -> None:
    until, holed = time.monotonic() + LONGEST_STORING_S, _uploads_with_holes()
    for arrival, sighting in pairs:
        settle = DRAFT_SETTLES_AFTER if arrival.is_draft else settings.INBOX_SETTLE
        is_due = (
            sighting.age >= settle if sighting.state == State.SEEN else sighting.upload_id in holed
        )
        if is_due and _may_be_tried(sighting) and time.monotonic() < until:
            with _failure_noted(sighting):
                if arrival.is_at_rest:
                    steps.hold(arrival, sighting)


def _uploads_with_holes() -> set[object]:
    """Those that have lost a chunk to a fault of the storage. The folder still has it."""
    return {
        upload.pk
        for upload in Upload.objects.waiting().annotate(held=Count("chunks"))
        if upload.holds_files
        and upload.held < sum(map(upload.chunk_count, range(len(upload.files))))
    }


def _analyse_complete_nights(pairs: Pairs, *, is_more_arriving: bool) -> None:
    """Each is weighed once, so that none is taken from under a person who is confirming it."""
    wait = settings.INBOX_WAIT * (LONGEST_WAIT_FACTOR if is_more_arriving else 1)
    held = [sighting for _, sighting in pairs if sighting.state == State.HELD]
    if not any(sighting.age >= wait for sighting in held):
        return
    at_hand = {sighting.upload_id for _, sighting in pairs}
    for night in waiting_nights():
        keys = {upload.pk for upload in night}
        own = [sighting for sighting in held if sighting.upload_id in keys]
        if own and all(each.age >= wait and _may_be_tried(each) for each in own):
            with _failure_noted(*own):
                # A part that has changed or left the folder since is for a person to judge.
                if keys <= at_hand and all(a.is_at_rest for a, s in pairs if s.upload_id in keys):
                    steps.analyse_if_certain(night)
                for sighting in own:
                    sighting.enter(State.OFFERED)


def _remove_spent(pairs: Pairs) -> None:
    unfinished = set(Upload.objects.filter(owner=None, study=None).values_list("pk", flat=True))
    for arrival, sighting in pairs:
        if sighting.state == State.SEEN or sighting.upload_id in unfinished:
            continue
        if sighting.state == State.TOO_LARGE:
            sighting.problem = _TOO_LARGE
        elif _may_be_tried(sighting):
            with _failure_noted(sighting):
                if sighting.state != State.SPENT:
                    steps.verify(arrival, sighting)
                if arrival.is_at_rest:
                    arrival.remove()


def _may_be_tried(sighting: Sighting) -> bool:
    return not sighting.problem or sighting.age >= RETRY_AFTER


@contextmanager
def _failure_noted(*sightings: Sighting) -> Iterator[None]:
    """One recording's failure holds up no other."""
    try:
        yield
    except Exception as error:
        if is_outage(error):
            raise
        for sighting in sightings:
            sighting.enter(sighting.state, _explain(error, sighting))


def _explain(error: Exception, sighting: Sighting) -> str:
    if isinstance(error, Refused):
        return str(error)
    if is_full_disk(error):
        return FULL_DISK_MESSAGE
    if isinstance(error, OSError) and error.strerror:
        is_spent = sighting.state == State.SPENT
        what = "It has been dealt with, but cannot be removed" if is_spent else "It cannot be taken"
        return f"{what}: {error.strerror}. Ask your administrator to check the inbox's permissions."
    logger.error("A recording in the inbox could not be taken.", exc_info=error)
    return "It could not be taken, and will be tried again. The server's log has the cause."
