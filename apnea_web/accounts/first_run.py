"""The one-time link that creates the first administrator.

Its key follows from the installation's secret, so every process agrees on it and nothing is
stored. It works only while there is no administrator, and the last one cannot be removed.
"""

from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from apnea_web.accounts import audit
from apnea_web.accounts.models import Role, User
from apnea_web.accounts.services import lock_accounts
from apnea_web.errors import Refused


def _key() -> str:
    return salted_hmac("apnea_web.set-up", "first administrator", algorithm="sha256").hexdigest()


def is_pending() -> bool:
    return not User.objects.filter(role=Role.ADMINISTRATOR).exists()


def setup_path() -> str | None:
    return reverse("accounts:set-up", args=[_key()]) if is_pending() else None


def accepts(key: str) -> bool:
    return constant_time_compare(key, _key()) and is_pending()


@transaction.atomic
def create_first_administrator(*, username: str, password: str) -> User:
    lock_accounts()
    if not is_pending():
        raise Refused("This link has been used. Sign in instead.")
    user = User.objects.create_user(username, password=password, role=Role.ADMINISTRATOR)
    audit.record(user, audit.Action.CREATED, user, "First administrator")
    return user
