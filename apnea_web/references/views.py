from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from analysis.datasets.lab_scoring.names import answer_key
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.errors import Refused
from apnea_web.references import answering, services
from apnea_web.references.forms import NamesForm, ReferenceForm
from apnea_web.references.lookup import reference_of
from apnea_web.references.models import Reference, ScoringName
from apnea_web.references.rereading import standing_scorings
from apnea_web.studies.lookup import get_study


@require_http_methods(["GET", "POST"])
@requires(Right.WORK)
def attach(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    form = ReferenceForm(form_data(request), request.FILES or None, study=study)
    if form.is_valid():
        with refusal_shown(form):
            saved = services.attach_reference(study=study, actor=request.user, **form.cleaned_data)
            if saved.unknown:
                return redirect("references:names", study_id)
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


@require_http_methods(["GET", "POST"])
@requires(Right.WORK)
def names(request: SignedInRequest, study_id: UUID | None = None) -> HttpResponse:
    """The names of one study's scoring that the software does not know, or those of all."""
    study = get_study(study_id) if study_id else None
    scorings = standing_scorings().filter(study=study) if study else standing_scorings()
    counts = answering.name_counts(scorings)
    if study is None:
        listed = set(map(answer_key, counts))
        counts |= {row.name: 0 for row in ScoringName.objects.all() if row.key not in listed}
    form = NamesForm(form_data(request), counts)
    if form.is_valid():
        answering.answer_names(actor=request.user, meanings=form.meanings())
        messages.success(request, "The answers are saved, and the scorings were counted again.")
        return redirect("review:study", study.pk) if study else redirect("references:all-names")
    audit.record(request.user, audit.Action.VIEWED, study or Reference)
    return render(request, "references/names.html", {"study": study, "form": form})
