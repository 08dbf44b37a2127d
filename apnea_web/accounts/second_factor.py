"""One-time codes from an authenticator app (RFC 6238), and recovery codes for when it is lost."""

import hashlib
import secrets
import time
from typing import Any

import pyotp
from django.contrib.auth.backends import BaseBackend
from django.db import transaction
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

from apnea_web.accounts import audit
from apnea_web.accounts.models import SecondFactor, User
from apnea_web.accounts.services import end_sessions, lock_accounts
from apnea_web.errors import Refused

STEP_S = 30
RECOVERY_CODES = 10
WRONG_CODE = "This code is wrong, or has been used. Wait for the next, and check the phone's clock."


class CodeBackend(BaseBackend):
    """For a user whose password has been checked. A backend, so that guesses lock the account."""

    def authenticate(self, request: HttpRequest | None, **given: Any) -> User | None:
        user = given.get("checked_user")
        return user if user and spend_code(user, given["code"]) else None


@transaction.atomic
def enrol(*, user: User, secret: str, code: str) -> list[str]:
    """Returns the recovery codes, and ends the user's sessions."""
    lock_accounts()
    if SecondFactor.objects.filter(user=user).exists():
        raise Refused("This account has a second factor already.")
    step = _step_of(secret, code)
    if step is None:
        raise Refused(WRONG_CODE)
    SecondFactor.objects.create(user=user, secret=secret, last_step=step)
    end_sessions(user)
    audit.record(user, audit.Action.CHANGED, user, "Second factor set up")
    return renew_recovery_codes(user=user)


@transaction.atomic
def renew_recovery_codes(*, user: User) -> list[str]:
    # 80 random bits each, which need no slow hash.
    codes = ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(RECOVERY_CODES)]
    SecondFactor.objects.filter(user=user).update(recovery_digests=list(map(_digest, codes)))
    audit.record(user, audit.Action.CHANGED, user, "New recovery codes")
    return codes


@transaction.atomic
def remove(*, actor: User | None, user: User) -> None:
    """Also ends the user's sessions: the phone may be in other hands."""
    if SecondFactor.objects.filter(user=user).delete()[0]:
        end_sessions(user)
        audit.record(actor, audit.Action.CHANGED, user, "Second factor removed")


@transaction.atomic
def spend_code(user: User, code: str) -> bool:
    """True once for each code, of the app or for recovery."""
    factor = SecondFactor.objects.select_for_update().filter(user=user).first()
    if factor is None:
        return False
    step = _step_of(factor.secret, code)
    if step is not None and step > factor.last_step:
        factor.last_step = step
    elif _digest(code) in factor.recovery_digests:
        factor.recovery_digests.remove(_digest(code))
        audit.record(user, audit.Action.CHANGED, user, "Recovery code used")
    else:
        return False
    factor.save()
    return True


def _step_of(secret: str, code: str) -> int | None:
    """A step either way is allowed, for a slow hand and a wrong clock."""
    now, app = int(time.time() // STEP_S), pyotp.TOTP(secret, interval=STEP_S)
    steps = (now + 1, now, now - 1)
    return next(
        (n for n in steps if constant_time_compare(app.generate_otp(n), _plain(code))), None
    )


def _plain(code: str) -> str:
    return "".join(code.replace("-", "").lower().split())


def _digest(code: str) -> str:
    return hashlib.sha256(_plain(code).encode()).hexdigest()
