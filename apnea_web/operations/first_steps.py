"""What is left to do before a new installation can serve its clinic."""

from dataclasses import dataclass

from django.utils import timezone

from apnea_web.accounts.access import RIGHTS, Right
from apnea_web.accounts.models import Clinic, User
from apnea_web.operations.models import LastRun


@dataclass(frozen=True)
class Step:
    title: str
    reason: str
    url_name: str
    is_done: bool


def can_anyone_sign() -> bool:
    roles = [role for role, rights in RIGHTS.items() if Right.SIGN in rights]
    return User.objects.filter(role__in=roles, is_active=True).exists()


def first_steps() -> list[Step]:
    """Read from the installation as it is, so a step comes back if it is undone."""
    clinic = Clinic.current()
    return [
        Step(
            "Add a physician",
            "Nobody can sign a report yet. Only a physician can.",
            "accounts:new-user",
            can_anyone_sign(),
        ),
        Step(
            "Name the clinic",
            "The name is printed on each report.",
            "accounts:clinic",
            bool(clinic.name),
        ),
        Step(
            "Set the time zone",
            f"Times are shown in the server's zone, {timezone.get_default_timezone_name()}. "
            "Choose the clinic's by its name, even if it is the same.",
            "accounts:clinic",
            bool(clinic.time_zone),
        ),
        Step(
            "Make a backup",
            "Until there is one, a failed disk loses everything.",
            "operations:storage",
            LastRun.objects.filter(kind=LastRun.Kind.BACKUP).exists(),
        ),
    ]
