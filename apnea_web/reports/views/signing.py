"""Previewing, signing and amending a report."""

from base64 import b64encode
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.models import Clinic
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.errors import Refused
from apnea_web.reports import services
from apnea_web.reports.documents import compose
from apnea_web.reports.forms import AmendForm, DraftForm, SignForm
from apnea_web.reports.identity import own_reports
from apnea_web.reports.presentation import study_context
from apnea_web.studies.lookup import get_study, signing_queue
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result

#: Offered until the clinic has phrases of its own.
_FIRST_PHRASES = ["I have reviewed the recording, and agree with the findings."]


@require_http_methods(["GET", "POST"])
@requires(Right.SIGN)
def sign(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    if request.method == "GET" and (study.is_signed or not study.verdict.conclusion):
        return redirect("review:study", study_id)
    form = SignForm(form_data(request), initial=_initial(study))
    if form.is_valid():
        with refusal_shown(form):
            services.sign(study_id=study_id, actor=request.user, **form.cleaned_data)
            return _after_signing(request, study_id)
        study = get_study(study_id)
    if form.is_bound and form.data.get("revision") != str(study.revision):
        # The page that comes back shows the findings as they are now, which nobody has confirmed.
        unconfirmed = {"revision": study.revision, "is_confirmed": False, "acknowledged": []}
        form.data = request.POST.dict() | unconfirmed
    audit.record(request.user, audit.Action.VIEWED, study)
    context = {
        "form": form,
        "phrases": Clinic.current().phrase_list or _FIRST_PHRASES,
        "waiting_count": signing_queue().exclude(pk=study_id).count(),
    }
    return render(request, "reports/sign.html", study_context(study) | context)


@require_POST
@requires(Right.SIGN)
def preview(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    """The pages of the report as it would be signed. Nothing is stored."""
    study, form = get_study(study_id), DraftForm(request.POST)
    try:
        result, draft = require_standing_result(study), None
        if form.is_valid():
            draft = services.draft_report(study, request.user, **form.cleaned_data)
        pages = compose(study, result, draft).page_images()
    except Refused as refusal:
        return render(request, "reports/preview.html", {"refusal": refusal})
    context = {"pages": [b64encode(page).decode() for page in pages]}
    return render(request, "reports/preview.html", context)


@require_http_methods(["GET", "POST"])
@requires(Right.SIGN)
def amend(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study, form = get_study(study_id), AmendForm(form_data(request))
    if form.is_valid():
        with refusal_shown(form):
            services.start_amendment(study_id=study_id, actor=request.user, **form.cleaned_data)
            return redirect("review:study", study_id)
    return render(request, "reports/amend.html", {"study": study, "form": form})


@require_POST
@requires(Right.SIGN)
def cancel_amendment(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    try:
        services.cancel_amendment(study_id=get_study(study_id).pk, actor=request.user)
        messages.success(request, "The amendment is cancelled. The study is as it was signed.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("review:study", study_id)


def _initial(study: Study) -> dict[str, Any]:
    """An amendment starts from what was signed. A paper's model proposes no conclusion."""
    earlier = own_reports(study).last()
    proposed = None if study.own_verdict.research_model else study.decision
    return {
        "revision": study.revision,
        "interpretation": earlier.interpretation if earlier else "",
        "conclusion": earlier.conclusion if earlier else proposed,
    }


def _after_signing(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    if "next" not in request.POST:
        messages.success(request, "The report is signed.")
        return redirect("review:study", study_id)
    following = signing_queue().values_list("pk", flat=True).first()
    if following is None:
        messages.success(request, "The report is signed, and no other study is waiting.")
        return redirect("worklist:home")
    messages.success(request, "The last report is signed. This is the next study in the queue.")
    return redirect("review:study", following)
