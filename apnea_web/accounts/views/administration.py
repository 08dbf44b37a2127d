"""The administrator's pages on tokens and the clinic."""

from base64 import b64encode

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from apnea_web.accounts import services, tokens
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.forms import ClinicForm, TokenForm
from apnea_web.accounts.logo import read_logo
from apnea_web.accounts.models import Clinic, Token
from apnea_web.accounts.submission import form_data, refusal_shown


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def token_list(request: SignedInRequest) -> HttpResponse:
    form, secret = TokenForm(form_data(request), initial={"user": request.user}), None
    if form.is_valid():
        # No redirect: the secret would have to be stored to survive it.
        with refusal_shown(form):
            secret = tokens.create_token(actor=request.user, **form.cleaned_data)
            form = TokenForm(initial={"user": request.user})
    listed = Token.objects.select_related("user").order_by(
        F("revoked_at").desc(nulls_first=True), "-pk"
    )
    context = {"form": form, "secret": secret, "tokens": listed}
    return render(request, "accounts/tokens.html", context)


@requires(Right.ADMINISTER)
@require_POST
def revoke_token(request: SignedInRequest, token_id: int) -> HttpResponse:
    tokens.revoke_token(actor=request.user, token=get_object_or_404(Token, pk=token_id))
    messages.success(request, "The token is revoked.")
    return redirect("accounts:tokens")


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def clinic(request: SignedInRequest) -> HttpResponse:
    form = ClinicForm(form_data(request), request.FILES or None, instance=Clinic.current())
    if form.is_valid():
        services.update_clinic(actor=request.user, **form.cleaned_data)
        messages.success(request, "The settings are saved.")
        return redirect("accounts:clinic")
    logo = b64encode(read_logo(form.instance) or b"").decode()
    return render(request, "accounts/clinic.html", {"form": form, "logo": logo})
