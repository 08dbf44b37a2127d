"""A patient's page, and the form that corrects their record."""

from uuid import UUID

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data, refusal_shown
from apnea_web.patient_studies import services
from apnea_web.patient_studies.trend import trend
from apnea_web.patients.conditions import conditions_today, effect
from apnea_web.patients.forms import EditPatientForm
from apnea_web.patients.models import Patient
from apnea_web.studies.listing import listed_studies


@requires(Right.WORK)
@require_GET
def detail(request: SignedInRequest, patient_id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient, pk=patient_id)
    studies = list(listed_studies().filter(patient=patient))
    studies.sort(key=lambda study: (not study.is_voided, study.plausible_date, study.created_at))
    audit.record(request.user, audit.Action.VIEWED, patient)
    context = {
        "patient": patient,
        "age": patient.age_on(timezone.localdate()),
        "conditions": [(found, effect(found)) for found in conditions_today(patient)],
        "studies": studies[::-1],
        "trend": trend(studies),
        "withdrawn": patient.reports.exclude(study__patient=patient).defer("result"),
    }
    return render(request, "patient_studies/patient.html", context)


@requires(Right.WORK)
@require_http_methods(["GET", "POST"])
def edit(request: SignedInRequest, patient_id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient, pk=patient_id)
    initial = model_to_dict(patient) | {"revision": patient.revision}
    form = EditPatientForm(form_data(request), initial=initial)
    if form.is_valid():
        with refusal_shown(form):
            is_changed = services.correct_patient(
                actor=request.user, patient_id=patient.pk, **form.cleaned_data
            )
            messages.success(request, "The patient is saved.")
            if is_changed and patient.studies.exclude(signed_report=None).exists():
                messages.warning(
                    request,
                    "Signed reports do not reflect this change. Ask a physician whether they "
                    "need an amendment.",
                )
            return redirect("patient_studies:patient", patient.pk)
    audit.record(request.user, audit.Action.VIEWED, patient)
    return render(request, "patients/form.html", {"form": form, "patient": patient})
