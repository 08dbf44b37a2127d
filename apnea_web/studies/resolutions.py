"""Resolving an alert, and opening it again."""

from uuid import UUID

from django.db import transaction
from django.utils import timezone

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, allows
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.studies.models import Resolution, Study
from apnea_web.studies.outcome import refresh_outcome
from apnea_web.studies.verdict import Alert, Verdict

LONGEST_REASON = 500


@transaction.atomic
def resolve_alert(*, study_id: UUID, actor: User, key: str, reason: str) -> Resolution:
    """``key`` is that of one of the verdict's open alerts. The report prints name and reason."""
    study, alert = _lock_alert(study_id, actor, key)
    if alert.resolved:
        raise Refused("Someone has already resolved this alert.")
    reason = " ".join(reason.split())
    if not 0 < len(reason) <= LONGEST_REASON:
        raise Refused(f"Say why the alert is resolved, in up to {LONGEST_REASON} characters.")
    resolution = study.resolutions.create(
        alert_key=key, reason=reason, author=actor, author_name=actor.display_name
    )
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, f"Alert resolved: {alert.code}")
    return resolution


@transaction.atomic
def reopen_alert(*, study_id: UUID, actor: User, key: str) -> None:
    study, alert = _lock_alert(study_id, actor, key)
    in_force = study.resolutions.filter(alert_key=key, undone_at=None)
    if in_force.update(undone_by=actor, undone_at=timezone.now()):
        refresh_outcome(study)
        audit.record(actor, audit.Action.CHANGED, study, f"Alert opened again: {alert.code}")


def changeable_alerts(study: Study, user: User) -> set[str]:
    """The keys of those that this user may resolve or open again. On a signed study, a physician
    may do so with an alert that arose after signing."""
    keys = {alert.key for alert in study.verdict.all_alerts}
    if study.signed_report is None:
        return keys
    signed = {alert.key for alert in Verdict.from_stored(study.signed_report.verdict).all_alerts}
    return keys - signed if allows(user, Right.SIGN) else set()


def _lock_alert(study_id: UUID, actor: User, key: str) -> tuple[Study, Alert]:
    study = Study.objects.select_for_update().get(pk=study_id)
    alert = next((each for each in study.verdict.all_alerts if each.key == key), None)
    if alert is None:
        raise Refused("This alert has changed or gone since you opened the study. Look again.")
    if key not in changeable_alerts(study, actor):
        raise Refused(
            "This study is signed. Only a physician can change its alerts, and those on the "
            "report only in an amendment."
        )
    return study, alert
