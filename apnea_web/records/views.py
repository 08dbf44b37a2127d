from typing import Any
from uuid import UUID

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from analysis.scoring import SEVERITY_BOUNDS
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.patients import picker
from apnea_web.patients.conditions import conditions_today, effect
from apnea_web.patients.forms import ChoosePatientForm, EditPatientForm
from apnea_web.patients.identity import header_warnings
from apnea_web.patients.models import Patient
from apnea_web.records import services
from apnea_web.studies.header import stored_subject
from apnea_web.studies.models import Study
from apnea_web.worklist.selection import select_studies


@requires(Right.WORK)
@require_GET
def detail(request: SignedInRequest, patient_id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient, pk=patient_id)
    studies = list(select_studies(sort="-night").filter(patient=patient))
    nights = [_trend_point(study) for study in reversed(studies) if study.ahi is not None]
    audit.record(request.user, audit.Action.VIEWED, patient)
    context = {
        "patient": patient,
        "age": patient.age_on(timezone.localdate()),
        "conditions": [(found, effect(found)) for found in conditions_today(patient)],
        "studies": studies,
        "trend": {
            "nights": nights,
            "severity_bounds": SEVERITY_BOUNDS,
            "has_simulated": any(study.is_simulated for study in studies),
        },
    }
    return render(request, "records/patient.html", context)


def _trend_point(study: Any) -> dict[str, Any]:
    return {
        "date": study.night,
        "ahi": study.ahi,
        "low": study.ahi_low,
        "high": study.ahi_high,
        "finding": study.finding,
        "url": reverse("review:study", args=[study.pk]),
    }


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def edit(request: SignedInRequest, patient_id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient, pk=patient_id)
    initial = model_to_dict(patient) | {"revision": patient.revision}
    form = EditPatientForm(form_data(request), initial=initial)
    if form.is_valid():
        with refusal_shown(form):
            bears_on_results = services.correct_patient(
                actor=request.user, patient_id=patient.pk, **form.cleaned_data
            )
            messages.success(request, "The patient is saved.")
            if bears_on_results and patient.studies.exclude(signed_report=None).exists():
                messages.warning(
                    request,
                    "Signed reports do not reflect this change. Ask a physician whether they "
                    "need an amendment.",
                )
            return redirect("records:patient", patient.pk)
    audit.record(request.user, audit.Action.VIEWED, patient)
    return render(request, "patients/form.html", {"form": form, "patient": patient})


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def move_study(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_object_or_404(Study.objects.select_related("patient"), pk=study_id)
    form = ChoosePatientForm(form_data(request))
    target, warnings = form.chosen(), []
    if target:
        warnings = header_warnings(stored_subject(study.header), target)
        if not warnings or request.POST.get("despite_warnings") == str(target.pk):
            with refusal_shown(form):
                services.move_study(actor=request.user, study_id=study.pk, patient_id=target.pk)
                messages.success(request, "The study is moved.")
                return redirect("review:study", study.pk)
    context = {
        "study": study,
        "form": form,
        "target": target,
        "warnings": warnings,
        "choices": picker.choices(chosen=target),
    }
    return render(request, "records/move.html", context)
