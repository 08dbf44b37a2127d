"""A reviewer's corrections. Each is a row of its own, so two reviewers overwrite nothing."""

from uuid import UUID

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.studies.models import Edit, Study
from apnea_web.studies.outcome import build_review, lock_for_change, refresh_outcome, require_result


@transaction.atomic
def add_edit(
    *, study_id: UUID, actor: User, kind: str, first_minute: int, last_minute: int | None = None
) -> Edit:
    study = lock_for_change(study_id)
    minutes = require_result(study).minutes
    edit = Edit(study=study, author=actor, kind=kind, first_minute=first_minute)
    edit.last_minute = first_minute if last_minute is None or edit.is_lights else last_minute
    if not 0 <= edit.first_minute <= edit.last_minute < len(minutes):
        raise Refused(f"Choose a range within the night's {len(minutes)} minutes, first to last.")
    chosen = minutes[edit.first_minute : edit.last_minute + 1]
    is_lost = all(m.label == "unscored" and m.unscored_reason != "excluded" for m in chosen)
    if is_lost and not edit.is_lights:
        raise Refused("Nothing was changed: minutes that could not be scored stay unscored.")
    edit.save()
    _apply(study, actor, f"Edit {edit.pk}: {edit.get_kind_display()}")
    return edit


@transaction.atomic
def undo_edit(*, study_id: UUID, edit_id: int, actor: User) -> None:
    study = lock_for_change(study_id)
    edits = study.edits.filter(pk=edit_id)
    if not edits.exists():
        raise Http404
    if edits.filter(undone_at=None).update(undone_by=actor, undone_at=timezone.now()):
        _apply(study, actor, f"Edit {edit_id} undone")


def _apply(study: Study, actor: User, detail: str) -> None:
    review = build_review(study)
    # An undo can cross them too, by bringing an earlier time back.
    if review.lights_on_minute is not None and review.lights_on_minute <= (
        review.lights_off_minute or 0
    ):
        raise Refused("Lights-on must come after lights-off. Move or undo the other one first.")
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, detail)
