"""The pages that move a study, hand it off, void it and change its details."""

from uuid import UUID

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.errors import Refused
from apnea_web.patient_studies import services, workflow
from apnea_web.patient_studies.forms import EditDetailsForm, HandOffForm, VoidForm
from apnea_web.patients import picker
from apnea_web.patients.forms import ChoosePatientForm
from apnea_web.patients.identity import header_warnings
from apnea_web.references.lookup import reference_of
from apnea_web.reports.identity import own_reports
from apnea_web.reports.presentation import describe_referral
from apnea_web.studies.header import stored_subject
from apnea_web.studies.lookup import get_study
from apnea_web.studies.models import Study


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def move(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study, form = get_study(study_id), ChoosePatientForm(form_data(request))
    target, warnings = form.chosen(), []
    keep_scoring = request.POST.get("scoring") == "keep"
    if target:
        warnings = header_warnings(stored_subject(study.header), target)
        if not warnings or request.POST.get("despite_warnings") == str(target.pk):
            with refusal_shown(form):
                services.move_study(
                    actor=request.user,
                    study_id=study.pk,
                    patient_id=target.pk,
                    keep_scoring=keep_scoring,
                )
                messages.success(request, "The study is moved.")
                return redirect("review:study", study.pk)
    context = {
        "target": target,
        "warnings": warnings,
        "choices": picker.choices(chosen=target),
        "may_move": services.may_move(request.user, study),
        "referral": describe_referral(Study(**{n: getattr(study, n) for n in services.REFERRAL})),
        "reference": reference_of(study),
    }
    return _page(request, "move", study, form, **context)


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def details(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    form = EditDetailsForm(form_data(request), instance=study)
    if form.is_valid():
        with refusal_shown(form):
            workflow.change_details(actor=request.user, study_id=study_id, changes=form.changes())
            messages.success(request, "The clinical details are saved.")
            return redirect("review:study", study_id)
    return _page(request, "details", study, form)


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def hand_off(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    form = HandOffForm(form_data(request), initial={"note": study.ready_note})
    if form.is_valid():
        with refusal_shown(form):
            workflow.mark_ready(actor=request.user, study_id=study_id, **form.cleaned_data)
            messages.success(request, "The study is ready to sign.")
            return redirect("worklist:home")
    return _page(request, "hand_off", study, form)


@requires(Right.WORK)
@require_POST
def take_back(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    try:
        workflow.take_back(actor=request.user, study_id=get_study(study_id).pk)
        messages.success(request, "The study is out of the signing queue.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("review:study", study_id)


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def void(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study, form = get_study(study_id), VoidForm(form_data(request))
    if form.is_valid():
        with refusal_shown(form):
            workflow.void_study(actor=request.user, study_id=study_id, **form.cleaned_data)
            messages.success(request, "The study is voided. Find it under the status “Voided”.")
            return redirect("worklist:home")
    return _page(request, "void", study, form)


@requires(Right.WORK)
@require_POST
def restore(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    try:
        workflow.restore_study(actor=request.user, study_id=get_study(study_id).pk)
        messages.success(request, "The study is restored.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("review:study", study_id)


def _page(
    request: SignedInRequest, name: str, study: Study, form: BaseForm, **context: object
) -> HttpResponse:
    audit.record(request.user, audit.Action.VIEWED, study)
    context |= {"study": study, "form": form, "was_signed": own_reports(study).exists()}
    return render(request, f"patient_studies/{name}.html", context)
