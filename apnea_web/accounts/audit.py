"""Who viewed, changed, exported or signed what.

Entries name their target by id alone, so the log outlives an erased patient without naming them.
"""

from enum import StrEnum

from auditlog.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db.models import Model

from apnea_web.accounts.models import User


class Action(StrEnum):
    VIEWED = "viewed"
    CREATED = "created"
    CHANGED = "changed"
    EXPORTED = "exported"
    SIGNED = "signed"
    ERASED = "erased"
    SIGNED_IN = "signed-in"
    SIGNED_OUT = "signed-out"
    SIGN_IN_FAILED = "sign-in-failed"

    @property
    def label(self) -> str:
        return self.replace("-", " ").capitalize().replace("Sign in", "Sign-in")


_ENTRY_ACTIONS = {
    Action.VIEWED: LogEntry.Action.ACCESS,
    Action.CREATED: LogEntry.Action.CREATE,
    Action.CHANGED: LogEntry.Action.UPDATE,
    Action.EXPORTED: LogEntry.Action.ACCESS,
    Action.SIGNED: LogEntry.Action.UPDATE,
    Action.ERASED: LogEntry.Action.DELETE,
    Action.SIGNED_IN: LogEntry.Action.ACCESS,
    Action.SIGNED_OUT: LogEntry.Action.ACCESS,
    Action.SIGN_IN_FAILED: LogEntry.Action.ACCESS,
}


def record(
    actor: User | None, action: Action, target: Model | type[Model], detail: str = ""
) -> None:
    """``target`` is a row, or a model for a whole list. ``detail`` holds no patient data."""
    key = str(target.pk) if isinstance(target, Model) else ""
    LogEntry.objects.create(
        actor=actor,
        action=_ENTRY_ACTIONS[action],
        content_type=ContentType.objects.get_for_model(target),
        object_pk=key,
        object_repr=f"{target._meta.verbose_name} {key}".strip(),
        changes_text=detail,
        additional_data={"action": action.value},
    )
