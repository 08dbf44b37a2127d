from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from analysis.user_text import quoted
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.installed_models.listing import list_models
from apnea_web.studies import default_model
from apnea_web.studies.models import ModelChoice


@requires(Right.ADMINISTER)
@require_GET
def page(request: SignedInRequest) -> HttpResponse:
    context = {
        "listing": list_models(),
        "choice": ModelChoice.objects.select_related("chosen_by").last(),
        "previous": default_model.previous_default(),
        "calibration": Clinic.current().calibration,
    }
    return render(request, "installed_models/page.html", context)


@requires(Right.ADMINISTER)
@require_POST
def make_default(request: SignedInRequest) -> HttpResponse:
    name, sha256 = request.POST.get("name", ""), request.POST.get("sha256", "")
    try:
        default_model.make_default(actor=request.user, name=name, seen_sha256=sha256)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        _confirm(request, name)
    return redirect("installed_models:models")


@requires(Right.ADMINISTER)
@require_POST
def go_back(request: SignedInRequest) -> HttpResponse:
    try:
        model = default_model.go_back(
            actor=request.user, seen_sha256=request.POST.get("sha256", "")
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        _confirm(request, model.name)
    return redirect("installed_models:models")


def _confirm(request: SignedInRequest, name: str) -> None:
    messages.success(request, f"New nights are now analysed by {quoted(name)}.")
