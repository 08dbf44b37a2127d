"""Managing users and the clinic's settings."""

from axes.models import AccessAttempt
from axes.utils import reset as reset_attempts
from django.conf import settings
from django.db import transaction
from django.db.models import F, Sum
from django.utils import timezone

from apnea_web.accounts import audit
from apnea_web.accounts.logo import store_logo
from apnea_web.accounts.models import Clinic, Role, User
from apnea_web.errors import Refused


def lock_accounts() -> None:
    """Makes changes to accounts take turns until the transaction ends."""
    Clinic.objects.select_for_update().get_or_create(pk=1)


@transaction.atomic
def create_user(
    *,
    actor: User,
    username: str,
    first_name: str,
    last_name: str,
    role: str,
    password: str,
    credentials: str = "",
) -> User:
    lock_accounts()
    if User.objects.filter(username__iexact=username).exists():
        raise Refused("A user with that username already exists.")
    user = User.objects.create_user(
        username,
        password=password,
        first_name=first_name,
        last_name=last_name,
        role=role,
        credentials=credentials,
    )
    audit.record(actor, audit.Action.CREATED, user, f"Role: {role}")
    return user


@transaction.atomic
def update_user(
    *,
    actor: User,
    user_id: int,
    first_name: str,
    last_name: str,
    role: str,
    is_active: bool,
    credentials: str = "",
) -> None:
    lock_accounts()
    user = User.objects.get(pk=user_id)
    # On the way back in too, for whoever was deactivated by other means or an earlier release.
    if user.is_active != is_active:
        end_sessions(user)
        user.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())
    User.objects.filter(pk=user_id).update(
        first_name=first_name,
        last_name=last_name,
        role=role,
        credentials=credentials,
        is_active=is_active,
    )
    if not User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exists():
        raise Refused("This is the last administrator. Make another user an administrator first.")
    state = "active" if is_active else "deactivated"
    audit.record(actor, audit.Action.CHANGED, user, f"Role: {role}, {state}")


def end_sessions(user: User) -> None:
    User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    user.refresh_from_db(fields=["session_epoch"])


@transaction.atomic
def set_password(*, actor: User, user: User, password: str) -> None:
    """Also ends the user's sessions, and any lock-out."""
    user.set_password(password)
    user.save(update_fields=["password"])
    reset_attempts(username=user.username)
    audit.record(actor, audit.Action.CHANGED, user, "New password")


def locked_usernames() -> set[str | None]:
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    failures = (
        AccessAttempt.objects.filter(attempt_time__gte=since)
        .values("username")
        .annotate(total=Sum("failures_since_start"))
    )
    return {row["username"] for row in failures.filter(total__gte=settings.AXES_FAILURE_LIMIT)}


@transaction.atomic
def unlock(*, actor: User, user: User) -> None:
    reset_attempts(username=user.username)
    audit.record(actor, audit.Action.CHANGED, user, "Unlocked")


@transaction.atomic
def update_clinic(
    *, actor: User, new_logo: bytes | None = None, remove_logo: bool = False, **values: object
) -> None:
    """``values`` are cleaned fields of ``ClinicForm``."""
    lock_accounts()
    clinic = Clinic.current()
    for name, value in values.items():
        setattr(clinic, name, value)
    if new_logo or remove_logo:
        clinic.logo = store_logo(new_logo) if new_logo else None
    clinic.save()
    audit.record(actor, audit.Action.CHANGED, clinic, "Settings")
