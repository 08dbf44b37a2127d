"""The API's bearer tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from apnea_web.accounts import audit
from apnea_web.accounts.models import Token, User
from apnea_web.errors import Refused

# Spares the database a write for each call of a busy client.
_LAST_USE_RESOLUTION = timedelta(minutes=1)


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so it needs neither a salt nor a slow hash.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def create_token(*, actor: User | None, user: User, name: str) -> str:
    """Returns the secret, which cannot be recovered later."""
    if not user.is_active:
        raise Refused(f"The account {user.username!r} is deactivated. Activate it first.")
    secret = f"apnea_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(user=user, name=name, sha256=_digest(secret))
    audit.record(actor, audit.Action.CREATED, token, f"For {user.username}")
    return secret


@transaction.atomic
def revoke_token(*, actor: User, token: Token) -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(actor, audit.Action.CHANGED, token, "Revoked")


def user_for_token(text: str) -> User | None:
    valid = Token.objects.filter(sha256=_digest(text), revoked_at=None, user__is_active=True)
    token = valid.select_related("user").first()
    if token is None:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > _LAST_USE_RESOLUTION:
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token.user
