from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.errors import Refused
from apnea_web.references import services
from apnea_web.references.forms import ReferenceForm
from apnea_web.references.lookup import reference_of
from apnea_web.studies.lookup import get_study


@require_http_methods(["GET", "POST"])
@requires(Right.WORK)
def attach(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    form = ReferenceForm(form_data(request), request.FILES or None, study=study)
    if form.is_valid():
        with refusal_shown(form):
            services.attach_reference(study=study, actor=request.user, **form.cleaned_data)
            messages.success(request, "The laboratory’s result is saved. Ours is unchanged.")
            return redirect("review:study", study_id)
    audit.record(request.user, audit.Action.VIEWED, study)
    context = {"study": study, "form": form, "reference": reference_of(study)}
    return render(request, "references/attach.html", context)


@require_POST
@requires(Right.WORK)
def remove(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    try:
        services.remove_reference(study_id=get_study(study_id).pk, actor=request.user)
        messages.success(request, "The laboratory’s result is removed.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("review:study", study_id)
