from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.errors import Refused
from apnea_web.reports import exports, services
from apnea_web.reports.forms import AmendForm, SignForm
from apnea_web.reports.presentation import study_context
from apnea_web.studies.lookup import get_study


@require_GET
@requires(Right.WORK)
def export(
    request: SignedInRequest, study_id: UUID, name: str = "", version: int | None = None
) -> HttpResponse:
    study = get_study(study_id)
    try:
        if version is not None:
            return exports.export_signed_report(study=study, actor=request.user, version=version)
        return exports.export_study(study=study, actor=request.user, name=name)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("review:study", study_id)


@require_http_methods(["GET", "POST"])
@requires(Right.SIGN)
def sign(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    if request.method == "GET" and (study.is_signed or not study.current_analysis_id):
        return redirect("review:study", study_id)
    earlier = study.reports.defer("result").last()
    initial = {
        "revision": study.revision,
        "interpretation": earlier.interpretation if earlier else "",
    }
    form = SignForm(form_data(request), initial=initial)
    if form.is_valid():
        with refusal_shown(form):
            services.sign(study_id=study_id, actor=request.user, **form.cleaned_data)
            messages.success(request, "The report is signed.")
            return redirect("review:study", study_id)
        # The page that comes back shows the findings as they are now.
        study = get_study(study_id)
        form.data = request.POST.copy()
        form.data["revision"] = str(study.revision)
    audit.record(request.user, audit.Action.VIEWED, study)
    return render(request, "reports/sign.html", study_context(study) | {"form": form})


@require_http_methods(["GET", "POST"])
@requires(Right.SIGN)
def amend(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study, form = get_study(study_id), AmendForm(form_data(request))
    if form.is_valid():
        with refusal_shown(form):
            services.start_amendment(study_id=study_id, actor=request.user, **form.cleaned_data)
            return redirect("review:study", study_id)
    return render(request, "reports/amend.html", {"study": study, "form": form})
