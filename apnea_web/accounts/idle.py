"""Sessions end when nobody has used them for a while."""

import time

from django.conf import settings
from django.http import HttpRequest

from apnea_web.accounts.access import View

LAST_ACTIVE_KEY = "last_active_at"
# Activity is noted this many times a timeout at most, so that few requests write the session.
_NOTES_PER_TIMEOUT = 120


def background(view: View) -> View:
    """Marks a view that pages call by themselves with POST. It keeps no session alive."""
    view.is_background = True  # type: ignore[attr-defined]
    return view


def is_from_script(request: HttpRequest) -> bool:
    """Whether htmx or fetch sent the request, rather than a link or a form."""
    return (
        bool(getattr(request, "htmx", False))
        or request.headers.get("Sec-Fetch-Mode", "navigate") != "navigate"
        or request.headers.get("Accept", "").startswith("application/json")
    )


def is_activity(request: HttpRequest, view: View) -> bool:
    """A script's GET may be polling, so it never counts; pages report keys and clicks instead."""
    if getattr(view, "is_background", False):
        return False
    return request.method != "GET" or not is_from_script(request)


def remaining_s(request: HttpRequest) -> float:
    now = time.time()
    # One that lies ahead is from before the clock was set back.
    if request.session.setdefault(LAST_ACTIVE_KEY, now) > now:
        request.session[LAST_ACTIVE_KEY] = now
    return settings.IDLE_TIMEOUT_S - (now - request.session[LAST_ACTIVE_KEY])


def note_activity(request: HttpRequest) -> None:
    now = time.time()
    if now - request.session.get(LAST_ACTIVE_KEY, 0) > settings.IDLE_TIMEOUT_S / _NOTES_PER_TIMEOUT:
        request.session[LAST_ACTIVE_KEY] = now
