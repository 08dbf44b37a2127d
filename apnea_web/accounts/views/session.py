"""Setting up, signing in and out, and one's own password."""

from django.contrib import messages
from django.contrib.auth import authenticate, login, logout, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods, require_POST

from apnea_web.accounts import audit, first_run, idle, services
from apnea_web.accounts.access import SignedInRequest
from apnea_web.accounts.forms import OwnPasswordForm, SetUpForm, SignInForm
from apnea_web.accounts.models import User
from apnea_web.accounts.submission import form_data, refusal_shown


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
        _start_session(request, form.get_user())
        return redirect(_destination(request))
    if form.non_field_errors():
        # What was typed is not logged: it may be a password in the wrong field.
        known = User.objects.filter(username=form.cleaned_data["username"]).first()
        locked_out = getattr(request, "axes_locked_out", False)
        detail = "Locked out" if locked_out else "" if known else "Unknown username"
        audit.record(None, audit.Action.SIGN_IN_FAILED, known or User, detail)
    context = {"form": form, "needs_set_up": first_run.is_pending()}
    return render(request, "accounts/sign_in.html", context)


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


@require_http_methods(["GET", "POST"])
def session(request: SignedInRequest) -> HttpResponse:
    """Tells a page how long its session has left. A POST, like any other, counts as activity."""
    return JsonResponse({"remaining_s": idle.remaining_s(request)})


@require_http_methods(["GET", "POST"])
def own_password(request: SignedInRequest) -> HttpResponse:
    user = request.user
    form = OwnPasswordForm(form_data(request), user=user)
    if form.is_valid():
        # Through the backends, so that guesses here count towards the lock-out too.
        if authenticate(request, username=user.username, password=form.cleaned_data["current"]):
            services.set_password(actor=user, user=user, password=form.cleaned_data["password"])
            update_session_auth_hash(request, user)
            messages.success(request, "Your password is changed.")
            return redirect("worklist:home")
        form.add_error("current", "This is not your current password.")
    return render(request, "accounts/password.html", {"form": form})
