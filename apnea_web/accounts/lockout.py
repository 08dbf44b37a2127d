"""The name under which a failed sign-in is counted."""

from typing import Any

from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from apnea_web.accounts.models import User


def counted_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """An account's own name. Anything else may be a password, so 16 bits of its hash stand in:
    enough to lock it like an account, and too few to recover it."""
    typed = str((credentials or request.POST).get("username") or "")
    if "\0" not in typed and User.objects.filter(username=typed).exists():
        return typed
    return f"unknown {salted_hmac('apnea_web.lockout', typed, algorithm='sha256').hexdigest()[:4]}"
