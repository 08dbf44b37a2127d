from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from apnea_web.accounts import audit, idle
from apnea_web.accounts.access import View
from apnea_web.accounts.models import Clinic, User


def in_clinic_time(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Sets ``request.clinic``. Dates and times are shown, and read, in its time zone."""

    def middleware(request: HttpRequest) -> HttpResponse:
        # That page must answer without a database.
        if request.path == reverse("healthz"):
            return get_response(request)
        request.clinic = clinic = Clinic.current()  # type: ignore[attr-defined]
        with timezone.override(clinic.zone):
            return get_response(request)

    return middleware


class SignInMiddleware(MiddlewareMixin):
    """Every view needs a signed-in user, unless it is marked ``login_not_required``."""

    def process_view(self, request: HttpRequest, view: View, *_: Any) -> HttpResponse | None:
        # Before the exemption, so that no view at all sees the user of an idle session.
        if isinstance(request.user, User) and idle.remaining_s(request) <= 0:
            audit.record(request.user, audit.Action.SIGNED_OUT, request.user, "Idle")
            logout(request)
            messages.info(request, "You were signed out because the session was idle.")
        if not getattr(view, "login_required", True):
            return None
        if not isinstance(request.user, User):
            return _ask_to_sign_in(request)
        if idle.is_activity(request, view):
            idle.note_activity(request)
        is_exempt = getattr(view, "is_before_second_factor", False)
        is_required = request.clinic.requires_second_factor  # type: ignore[attr-defined]
        if is_required and not is_exempt and not request.user.has_second_factor:
            return _ask_for_second_factor(request)
        return None


def _ask_for_second_factor(request: HttpRequest) -> HttpResponse:
    address = reverse("accounts:second-factor")
    if not idle.is_from_script(request):
        return HttpResponseRedirect(address)
    detail = "The clinic now requires a second factor. Reload the page to set it up."
    return JsonResponse({"detail": detail}, status=403, headers={"HX-Redirect": address})


def _ask_to_sign_in(request: HttpRequest) -> HttpResponse:
    if not idle.is_from_script(request):
        is_page = request.method == "GET"
        return redirect_to_login(request.get_full_path() if is_page else _calling_page(request))
    # A script would follow a redirect, and take the sign-in page for its answer.
    response = JsonResponse({"detail": "Your session has ended. Sign in again."}, status=401)
    response["HX-Redirect"] = redirect_to_login(_calling_page(request)).url
    return response


def _calling_page(request: HttpRequest) -> str:
    try:
        return urlsplit(request.headers.get("Referer", "")).path or "/"
    except ValueError:
        return "/"
