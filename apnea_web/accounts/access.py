"""The one place that decides who may do what."""

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django_htmx.middleware import HtmxDetails

from apnea_web.accounts.models import Role, User

View = Callable[..., HttpResponseBase]


class Right(StrEnum):
    #: See patients and studies, upload, edit and export.
    WORK = "work"
    SIGN = "sign"
    #: See how the results agree with the laboratory's.
    COMPARE = "compare"
    ADMINISTER = "administer"


RIGHTS: dict[str, set[Right]] = {
    Role.TECHNICIAN: {Right.WORK},
    Role.PHYSICIAN: {Right.WORK, Right.SIGN, Right.COMPARE},
    Role.ADMINISTRATOR: {Right.WORK, Right.COMPARE, Right.ADMINISTER},
}


class SignedInRequest(HttpRequest):
    """The type of a request that has passed the sign-in middleware."""

    user: User
    htmx: HtmxDetails


def allows(user: object, right: Right) -> bool:
    return isinstance(user, User) and user.is_active and right in RIGHTS[user.role]


def check(user: object, right: Right) -> None:
    if not allows(user, right):
        raise PermissionDenied


def requires(right: Right) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            check(request.user, right)
            return view(request, *args, **kwargs)

        return guarded

    return guard


def before_second_factor(view: View) -> View:
    """Marks a view as open to a user who has yet to set up a required second factor."""
    view.is_before_second_factor = True  # type: ignore[attr-defined]
    return view
