"""Setting up, signing in and out, and one's own password."""

import time

from django.contrib import messages
from django.contrib.auth import authenticate, login, logout, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods, require_POST

from apnea_web.accounts import audit, first_run, idle, services
from apnea_web.accounts.access import SignedInRequest, before_second_factor
from apnea_web.accounts.forms import (
    CodeForm,
    CurrentPasswordForm,
    OwnPasswordForm,
    SetUpForm,
    SignInForm,
)
from apnea_web.accounts.models import User
from apnea_web.accounts.second_factor import WRONG_CODE
from apnea_web.accounts.submission import form_data, refusal_shown

_PENDING = "awaits_code"
#: From the password to the code.
CODE_WAIT_S = 300


def _start_session(request: HttpRequest, user: User) -> None:
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    idle.note_activity(request)
    audit.record(user, audit.Action.SIGNED_IN, user)


def _destination(request: HttpRequest) -> str:
    asked = request.GET.get("next", "")
    is_ours = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, allowed_hosts=None)
    return asked if is_ours else "worklist:home"


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def sign_in(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated and request.method != "POST":
        return redirect(_destination(request))
    form = SignInForm(request, data=form_data(request))
    if form.is_valid():
        user = form.get_user()
        if user.has_second_factor:
            logout(request)
            request.session[_PENDING] = [user.pk, user.get_session_auth_hash(), time.time()]
            return redirect(reverse("accounts:code", query=request.GET))
        _start_session(request, user)
        return redirect(_destination(request))
    if form.non_field_errors():
        # What was typed is not logged: it may be a password in the wrong field.
        known = User.objects.filter(username=form.cleaned_data["username"]).first()
        locked_out = getattr(request, "axes_locked_out", False)
        detail = "Locked out" if locked_out else "" if known else "Unknown username"
        audit.record(None, audit.Action.SIGN_IN_FAILED, known or User, detail)
    context = {"form": form, "needs_set_up": first_run.is_pending()}
    return render(request, "accounts/sign_in.html", context)


@login_not_required
@require_http_methods(["GET", "POST"])
def give_code(request: HttpRequest) -> HttpResponse:
    user_id, auth_hash, since = request.session.get(_PENDING, (None, "", 0))
    user = User.objects.filter(pk=user_id, is_active=True).first()
    is_late = abs(time.time() - since) > CODE_WAIT_S
    if not user or user.get_session_auth_hash() != auth_hash or is_late:
        return redirect(reverse("accounts:sign-in", query=request.GET))
    form = CodeForm(form_data(request))
    form.fields["code"].widget.attrs["autofocus"] = True
    if form.is_valid():
        if authenticate(request, username=user.username, checked_user=user, **form.cleaned_data):
            del request.session[_PENDING]
            _start_session(request, user)
            return redirect(_destination(request))
        audit.record(None, audit.Action.SIGN_IN_FAILED, user, "Wrong code")
        form.add_error("code", WRONG_CODE)
    return render(request, "accounts/code.html", {"form": form})


@before_second_factor
@require_POST
def sign_out(request: SignedInRequest) -> HttpResponse:
    audit.record(request.user, audit.Action.SIGNED_OUT, request.user)
    logout(request)
    return redirect("accounts:sign-in")


@login_not_required
@require_http_methods(["GET", "POST"])
def set_up(request: HttpRequest, key: str) -> HttpResponse:
    if not first_run.accepts(key):
        return render(request, "accounts/dead_link.html", status=404)
    form = SetUpForm(form_data(request))
    if form.is_valid():
        with refusal_shown(form):
            _start_session(request, first_run.create_first_administrator(**form.cleaned_data))
            return redirect("worklist:home")
    return render(request, "accounts/set_up.html", {"form": form})


@before_second_factor
@require_http_methods(["GET", "POST"])
def session(request: SignedInRequest) -> HttpResponse:
    """Tells a page how long its session has left. A POST, like any other, counts as activity."""
    return JsonResponse({"remaining_s": idle.remaining_s(request)})


@require_http_methods(["GET", "POST"])
def own_password(request: SignedInRequest) -> HttpResponse:
    user = request.user
    form = OwnPasswordForm(form_data(request), user=user)
    if form.is_valid() and knows_password(request, form):
        services.set_password(actor=user, user=user, password=form.cleaned_data["password"])
        update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed.")
        return redirect("worklist:home")
    return render(request, "accounts/password.html", {"form": form})


def knows_password(request: SignedInRequest, form: CurrentPasswordForm) -> bool:
    """Through the backends, so that guesses here count towards the lock-out too."""
    if authenticate(request, username=request.user.username, password=form.cleaned_data["current"]):
        return True
    form.add_error("current", "This is not your current password.")
    return False
