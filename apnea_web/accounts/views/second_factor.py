"""Setting up one's second factor, renewing its recovery codes and removing it."""

import pyotp
import segno
from django.contrib import messages
from django.contrib.auth import authenticate, update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from analysis.user_text import isolated
from apnea_web.accounts import second_factor
from apnea_web.accounts.access import Right, SignedInRequest, before_second_factor, requires
from apnea_web.accounts.forms import SecondFactorForm
from apnea_web.accounts.models import Clinic, User
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.accounts.views.session import knows_password

_SECRET = "second_factor_secret"


@before_second_factor
@require_http_methods(["GET", "POST"])
def own(request: SignedInRequest) -> HttpResponse:
    form = SecondFactorForm(form_data(request))
    return _manage(request, form) if request.user.has_second_factor else _set_up(request, form)


def _set_up(request: SignedInRequest, form: SecondFactorForm) -> HttpResponse:
    user, secret = request.user, request.session.setdefault(_SECRET, pyotp.random_base32())
    form.fields["code"].help_text = "The six digits that the app shows now."
    if form.is_valid() and knows_password(request, form):
        with refusal_shown(form):
            codes = second_factor.enrol(user=user, secret=secret, code=form.cleaned_data["code"])
            del request.session[_SECRET]
            update_session_auth_hash(request, user)
            return render(request, "accounts/recovery_codes.html", {"codes": codes})
    uri = pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="Apnea Web")
    picture = segno.make(uri).svg_data_uri(scale=4, light="white")
    context = {"form": form, "secret": secret, "picture": picture}
    return render(request, "accounts/second_factor.html", context)


def _manage(request: SignedInRequest, form: SecondFactorForm) -> HttpResponse:
    user = request.user
    if form.is_valid() and knows_password(request, form):
        code = form.cleaned_data["code"]
        if not authenticate(request, username=user.username, checked_user=user, code=code):
            form.add_error("code", second_factor.WRONG_CODE)
        elif "remove" in request.POST:
            second_factor.remove(actor=user, user=user)
            update_session_auth_hash(request, user)
            messages.success(request, "Your second factor is removed.")
            is_required = Clinic.current().requires_second_factor
            return redirect("accounts:second-factor" if is_required else "worklist:home")
        else:
            codes = second_factor.renew_recovery_codes(user=user)
            return render(request, "accounts/recovery_codes.html", {"codes": codes})
    return render(request, "accounts/second_factor.html", {"form": form})


@requires(Right.ADMINISTER)
@require_POST
def reset(request: SignedInRequest, user_id: int) -> HttpResponse:
    account = get_object_or_404(User, pk=user_id)
    # One's own takes the password and a code.
    if account == request.user:
        return redirect("accounts:second-factor")
    second_factor.remove(actor=request.user, user=account)
    messages.success(request, f"The second factor of {isolated(account.username)} is removed.")
    return redirect("accounts:users")
