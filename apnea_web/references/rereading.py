"""Reading a stored scoring again, when what it was read with has changed."""

import logging
from collections import Counter
from datetime import time
from pathlib import Path

from django.db import transaction
from django.db.models import QuerySet

from analysis.datasets.lab_scoring.contents import Start, seconds_of_day
from analysis.datasets.lab_scoring.timeline import RecordingClock
from analysis.version import __version__
from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.references import placing
from apnea_web.references.models import Reference
from apnea_web.storage import is_outage
from apnea_web.studies.files import local_copies
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import refresh_outcome, require_result

logger = logging.getLogger(__name__)

_READ_FIELDS = (
    *("ahi", "sleep_minutes", "format", "events", "stages", "counted", "passed_over", "unknown"),
    *("answered", "notes", "warnings", "starts_at", "scored_on", "read_with"),
)


def circumstances(study: Study) -> str:
    """All that a reading depends on, but for the clinic's answers."""
    clock = (study.current_analysis_id, study.corrected_date, study.corrected_start)
    return " ".join(map(str, (__version__, Clinic.current().zone, *clock)))


def standing_scorings() -> QuerySet[Reference]:
    return Reference.objects.filter(withdrawn_at=None, study__voided_at=None).exclude(format="")


def reread_outdated() -> None:
    """After an upgrade or an answer. What fails now is tried again when its study is opened."""
    for row in standing_scorings().select_related("study").only("read_with", "study"):
        if row.read_with != circumstances(row.study):
            reread(Reference.objects.get(pk=row.pk), row.study)


def reread(reference: Reference, study: Study) -> None:
    """Changes nothing while its files are out of reach."""
    before, shown = reference.read_with, (reference.ahi, reference.events, reference.stages)
    own_files = list(reference.files.order_by("pk"))
    try:
        with local_copies(own_files or list(study.files.order_by("pk"))) as paths:
            if own_files and not before:
                reference.starts_at = _start_that_was_given(reference, study, paths)
            _read(reference, study, paths, is_in_recording=not own_files)
    except Exception as error:
        if not (isinstance(error, Refused | OSError) or is_outage(error)):
            raise
        logger.warning("The files of reference %s cannot be read again now.", reference.pk)
        return
    reference.read_with = circumstances(study)
    with transaction.atomic():
        locked = Study.objects.select_for_update().filter(pk=study.pk).first()
        unchanged = Reference.objects.filter(pk=reference.pk, read_with=before)
        is_saved = unchanged.update(**{name: getattr(reference, name) for name in _READ_FIELDS})
        is_different = shown != (reference.ahi, reference.events, reference.stages)
        if is_saved and is_different and locked and not locked.is_signed:
            # The report shows the reference, and nobody signs what they have not seen.
            refresh_outcome(locked)
            study.revision = locked.revision


def _read(reference: Reference, study: Study, paths: list[Path], is_in_recording: bool) -> None:
    try:
        scoring = placing.read_for(study, paths, reference.starts_at, is_in_recording)
    except placing.Unusable as refusal:
        reference.events, reference.stages, reference.notes = [], [], []
        reference.ahi = reference.ahi if reference.is_ahi_typed else None
        reference.warnings = [str(refusal)]
        return
    try:
        placing.fill(reference, scoring)
    except placing.Unusable as refusal:
        reference.warnings = [str(refusal)]


def _start_that_was_given(reference: Reference, study: Study, paths: list[Path]) -> time | None:
    """Release 0.2.0 moved a scoring to the start that the user gave, and did not keep that time.

    It shows in how far most of the stored entries lie from those of the unmoved file.
    """
    start = require_result(study).provenance.input.start_time
    if start is None or any("clocks" in n or "times of day" in n for n in reference.notes):
        return None
    stored = [(part["start_s"], part["end_s"]) for part in reference.events + reference.stages]
    try:
        unmoved = placing.read_onto_clock(
            RecordingClock(Start(start), scoring_starts_at=start), paths
        )
    except placing.Unusable:
        return None
    shifts_s = Counter(
        round(start_s - part.start_s)
        for start_s, end_s in stored[:100]
        for part in unmoved.events + unmoved.stages
        if abs(end_s - start_s - (part.end_s - part.start_s)) < 0.01
    )
    shift_s = max(shifts_s, key=lambda each: (shifts_s[each], -abs(each)), default=0)
    if not shift_s or unmoved.format == "ResMed events":
        return None
    return Start.at(seconds_of_day(start) + shift_s, ()).time
