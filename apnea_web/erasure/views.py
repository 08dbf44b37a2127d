from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from analysis.user_text import identifier_key
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.submission import form_data
from apnea_web.erasure.services import Remains, erase_patient
from apnea_web.patients.models import Patient


class ErasureForm(forms.Form):
    record_number = forms.CharField(label="Type the record number to confirm")


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def erase(request: SignedInRequest, patient_id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient, pk=patient_id)
    form = ErasureForm(form_data(request))
    if form.is_valid():
        if identifier_key(form.cleaned_data["record_number"]) == patient.number_key:
            _tell(request, erase_patient(actor=request.user, patient_id=patient.pk))
            return redirect("patients:list")
        form.add_error("record_number", "This is not the patient's record number.")
    counts = patient.studies.aggregate(studies=Count("pk"), signed=Count("signed_report"))
    return render(request, "erasure/erase.html", {"form": form, "patient": patient, **counts})


def _tell(request: SignedInRequest, remains: Remains) -> None:
    if remains.in_storage:
        messages.error(
            request,
            "The patient's records are erased, but the storage would not delete all of their "
            "files. It is tried again each minute; apnea-web check tells when they are gone.",
        )
    elif not remains.in_inbox:
        messages.success(request, "The patient is erased, with all of their studies and files.")
    if remains.in_inbox:
        messages.error(
            request,
            "The patient's records are erased, but the inbox may still hold files of theirs. Look "
            "through that folder, and delete them by hand.",
        )
    if remains.in_database_file:
        messages.warning(
            request,
            "A backup or another reader is using the database, so the erased records stay in its "
            "file for now. They are overwritten within a minute of its end.",
        )
