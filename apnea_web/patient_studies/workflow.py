"""A study's way through the clinic: its details, the hand-off to the physician, and voiding."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, allows
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.studies.models import NOT_READY, Study
from apnea_web.studies.outcome import lock_for_change, refresh_outcome


@transaction.atomic
def change_details(*, actor: User, study_id: UUID, changes: Mapping[str, Any]) -> None:
    """``changes`` are cleaned fields of ``DetailsForm``."""
    study = lock_for_change(study_id)
    if changes:
        study.change(**changes)
        refresh_outcome(study)
        named = ", ".join(changes).replace("_", " ")
        audit.record(actor, audit.Action.CHANGED, study, f"Clinical details: {named}")


@transaction.atomic
def mark_ready(*, actor: User, study_id: UUID, note: str = "") -> None:
    """Marking it again changes the note, and keeps its place in the queue."""
    study = lock_for_change(study_id)
    if study.is_pending:
        raise Refused("This study is being analysed. Review the result, then mark it ready.")
    if study.current_analysis_id is None:
        raise Refused("This study has no result to sign. Analyse it again, or void it.")
    study.change(ready_at=study.ready_at or timezone.now(), ready_by=actor, ready_note=note)
    audit.record(actor, audit.Action.CHANGED, study, "Marked ready to sign")


@transaction.atomic
def take_back(*, actor: User, study_id: UUID) -> None:
    study = lock_for_change(study_id)
    if study.is_ready:
        study.change(**NOT_READY)
        audit.record(actor, audit.Action.CHANGED, study, "Taken out of the signing queue")


@transaction.atomic
def void_study(*, actor: User, study_id: UUID, reason: str) -> None:
    """Everything is kept, but the study concludes nothing until it is restored."""
    study = lock_for_change(study_id)
    _check_may_withdraw(actor, study)
    if not reason.strip():
        raise Refused("Say why the study is voided.")
    study.change(voided_at=timezone.now(), voided_by=actor, void_reason=reason, **NOT_READY)
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, "Voided")


@transaction.atomic
def restore_study(*, actor: User, study_id: UUID) -> None:
    study = Study.objects.select_for_update().get(pk=study_id)
    if study.is_voided:
        _check_may_withdraw(actor, study)
        study.change(voided_at=None, voided_by=None, void_reason="")
        refresh_outcome(study)
        audit.record(actor, audit.Action.CHANGED, study, "Restored after voiding")


def _check_may_withdraw(actor: User, study: Study) -> None:
    if study.reports.exists() and not allows(actor, Right.SIGN):
        raise Refused(
            "A report on this study has been signed, so only a physician can void or restore it."
        )
