from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from analysis.version import __version__
from apnea_web.accounts.access import Right, allows
from apnea_web.accounts.models import Clinic


def site(request: HttpRequest) -> dict[str, Any]:
    """What every page shows around its content."""
    user = getattr(request, "user", None)
    return {
        "clinic": SimpleLazyObject(Clinic.current),
        "may": {right.value: allows(user, right) for right in Right},
        "idle_timeout_s": settings.IDLE_TIMEOUT_S,
        "version": __version__,
    }
