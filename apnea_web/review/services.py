"""A reviewer's corrections. Each is a row of its own, so two reviewers overwrite nothing."""

from collections.abc import Sequence
from datetime import date, time
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from analysis.scoring import Minute
from analysis.scoring.rhythm import minutes_of
from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.errors import NotFound, Refused
from apnea_web.reports.clock import NightClock
from apnea_web.review.lights import lights_minutes
from apnea_web.studies.models import Edit, Status, Study
from apnea_web.studies.outcome import (
    automatic_result,
    build_review,
    lock_for_change,
    refresh_outcome,
    require_result,
)
from apnea_web.studies.verdict import is_possible_date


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
    _check_has_effect(edit, minutes[edit.first_minute : edit.last_minute + 1])
    edit.save()
    _apply(study, actor, f"Edit {edit.pk}: {edit.get_kind_display()}")
    return edit


def _check_has_effect(edit: Edit, chosen: Sequence[Minute]) -> None:
    if edit.kind == Edit.Kind.DISMISSED:
        raise Refused("Choose the event to dismiss.")
    if edit.kind == Edit.Kind.SPO2_EXCLUDED and all(m.spo2_mean is None for m in chosen):
        raise Refused("Nothing was changed: these minutes have no SpO2.")
    is_lost = all(m.label == "unscored" and m.unscored_reason != "excluded" for m in chosen)
    if is_lost and edit.kind in (Edit.Kind.APNEA, Edit.Kind.NORMAL):
        if all(minute.unscored_reason == "lights-on" for minute in chosen):
            raise Refused("Nothing was changed: this lies outside the lights. Move them first.")
        raise Refused("Nothing was changed: minutes that could not be scored stay unscored.")


@transaction.atomic
def dismiss_event(*, study_id: UUID, actor: User, kind: str, start_s: float) -> Edit:
    """Takes one of the result's events for artefact. ``start_s`` may be rounded to a second."""
    study = lock_for_change(study_id)
    events = [event for event in require_result(study).events if event.kind == kind]
    event = min(events, key=lambda each: abs(each.start_s - start_s), default=None)
    if event is None or not abs(event.start_s - start_s) < 1:
        raise Refused("Nothing was changed: there is no such event, or it is already dismissed.")
    span = minutes_of(event)
    edit = study.edits.create(
        author=actor,
        kind=Edit.Kind.DISMISSED,
        first_minute=span[0],
        last_minute=span[-1],
        event_kind=event.kind,
        event_start_s=event.start_s,
    )
    _apply(study, actor, f"Edit {edit.pk}: {edit.get_kind_display()}")
    return edit


@transaction.atomic
def undo_edit(*, study_id: UUID, edit_id: int, actor: User) -> None:
    study = lock_for_change(study_id)
    edits = study.edits.filter(pk=edit_id)
    if not edits.exists():
        raise NotFound
    if edits.filter(undone_at=None).update(undone_by=actor, undone_at=timezone.now()):
        _apply(study, actor, f"Edit {edit_id} undone")


@transaction.atomic
def set_lights(*, study_id: UUID, actor: User, off: int, on: int, day: int | None = None) -> None:
    """Both at once, by the clock; see ``lights_minutes``."""
    study = lock_for_change(study_id)
    first, stop = lights_minutes(require_result(study), off, on, day)
    review = build_review(study)
    added = [
        study.edits.create(author=actor, kind=kind, first_minute=minute, last_minute=minute)
        for kind, minute, before in (
            (Edit.Kind.LIGHTS_OFF, first, review.lights_off_minute),
            (Edit.Kind.LIGHTS_ON, stop, review.lights_on_minute),
        )
        if minute != before
    ]
    if added:
        _apply(study, actor, ", ".join(f"Edit {e.pk}: {e.get_kind_display()}" for e in added))


@transaction.atomic
def set_start(
    *, study_id: UUID, actor: User, start_date: date | None, start_time: time | None
) -> None:
    """Corrects the device's clock. None, or the file's own value, takes a correction back."""
    study = lock_for_change(study_id)
    in_file = NightClock.of(automatic_result(study) or require_result(study))
    if start_date == in_file.start_date:
        start_date = None
    if in_file.start_time and start_time == in_file.start_time.replace(microsecond=0):
        start_time = None
    if start_date and not is_possible_date(
        start_date, born=study.patient.birth_date, received_on=timezone.localdate(study.created_at)
    ):
        raise Refused(
            "The date was not changed. It must lie between the patient's birth and the upload."
        )
    if (start_date, start_time) != (study.corrected_date, study.corrected_start):
        study.corrected_date, study.corrected_start = start_date, start_time
        study.save(update_fields=["corrected_date", "corrected_start"])
        _apply(study, actor, "The recording's date or start set")


@transaction.atomic
def make_current(*, study_id: UUID, analysis_id: int, actor: User) -> None:
    """Lets another of the study's analyses give its result. The corrections stay in force."""
    study = lock_for_change(study_id)
    if study.is_pending:
        raise Refused("This study is being analysed. Wait for that to finish.")
    analysis = study.analyses.filter(pk=analysis_id, status=Status.DONE).first()
    if analysis is None:
        raise Refused("Only a finished analysis of this study can be made current.")
    if analysis.pk != study.current_analysis_id:
        study.current_analysis = analysis
        study.save(update_fields=["current_analysis"])
        _apply(study, actor, f"Analysis {analysis.pk} made current")


def _apply(study: Study, actor: User, detail: str) -> None:
    review = build_review(study)
    # An undo can cross them too, by bringing an earlier time back.
    if review.lights_on_minute is not None and review.lights_on_minute <= (
        review.lights_off_minute or 0
    ):
        raise Refused("Lights-on must come after lights-off. Move or undo the other one first.")
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, detail)
