"""The upload page, and the JSON that its scripts exchange; see static/js/uploads/."""

from dataclasses import asdict
from functools import wraps
from typing import Any
from uuid import UUID

from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.http.request import UnreadablePostError
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from analysis.recording.limits import Limits
from analysis.recording.night.group_by_name import group_files
from apnea_web import bounded
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, View, requires
from apnea_web.accounts.submission import refusal_shown
from apnea_web.errors import Refused
from apnea_web.patients import picker
from apnea_web.patients.forms import ChoosePatientForm, PatientForm
from apnea_web.patients.models import Patient
from apnea_web.patients.services import create_patient
from apnea_web.studies.details import DetailsForm
from apnea_web.uploads import chunks, inspection, services, wording
from apnea_web.uploads.example import create_example_study
from apnea_web.uploads.forms import BatchForm, FilesForm, MethodsForm, NightForm
from apnea_web.uploads.matching import suggest_patient
from apnea_web.uploads.models import Upload
from apnea_web.uploads.newcomer import proposed_patient
from apnea_web.uploads.waiting import waiting_nights
from apnea_web.uploads.waiting_list import WaitingNight

# The code tells the script what may help.
_REFUSALS: dict[type[Refused], tuple[str, int]] = {
    chunks.DamagedChunk: ("damaged", 400),
    chunks.Incomplete: ("incomplete", 409),
    chunks.DifferentFile: ("different-file", 409),
    inspection.Unreadable: ("unreadable", 422),
}


def _refusals_as_json(view: View) -> View:
    @wraps(view)
    def answering(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        try:
            return view(request, **arguments)
        except Refused as refusal:
            code, status = _REFUSALS.get(type(refusal), ("refused", 400))
            return JsonResponse({"code": code, "detail": str(refusal)}, status=status)
        except Upload.DoesNotExist:
            detail = "The server no longer has this upload. Try again to send it afresh."
            return JsonResponse({"code": "gone", "detail": detail}, status=404)

    return answering


def _cleaned(form: BaseForm) -> dict[str, Any]:
    if not form.is_valid():
        raise Refused(_first_error(form))
    return form.cleaned_data


def _first_error(form: BaseForm) -> str:
    name, errors = next(iter(form.errors.items()))
    is_named = len(form.fields) > 1 and name in form.fields
    return f"{form[name].label}: {errors[0]}" if is_named else str(errors[0])


def _own_upload(request: SignedInRequest, upload_id: UUID) -> Upload:
    return services.open_to(request.user).get(pk=upload_id)


def _unfinished_upload(request: SignedInRequest, upload_id: UUID) -> Upload:
    upload = _own_upload(request, upload_id)
    if upload.study_id:
        raise Refused("This night has been sent for analysis already. See the worklist.")
    return upload


@requires(Right.WORK)
@require_GET
def new(request: SignedInRequest) -> HttpResponse:
    bounded.warm_up()
    waiting = [WaitingNight.of(night) for night in waiting_nights()]
    if waiting:
        audit.record(request.user, audit.Action.VIEWED, Upload, "Inbox")
    context = {
        "waiting": waiting,
        "choices": picker.choices(chosen=ChoosePatientForm(request.GET).chosen()),
        "methods": MethodsForm(),
        "patient_form": PatientForm(),
        "details_form": DetailsForm(),
        "limit_bytes": Limits.from_environment().upload_bytes,
    }
    return render(request, "uploads/new.html", context)


@requires(Right.WORK)
@require_POST
def example(request: SignedInRequest) -> HttpResponse:
    return redirect("review:study", create_example_study(actor=request.user).pk)


@requires(Right.WORK)
@require_POST
@_refusals_as_json
def group(request: SignedInRequest) -> HttpResponse:
    """Which of the dropped files make up one recording each, told from their names."""
    files = _cleaned(FilesForm(request.POST))["files"]
    return JsonResponse({"nights": group_files([file["name"] for file in files])})


@requires(Right.WORK)
@require_POST
@_refusals_as_json
def join(request: SignedInRequest) -> HttpResponse:
    """Which of these checked uploads make up one night each, told from their clocks."""
    uploads = [_own_upload(request, key) for key in _cleaned(BatchForm(request.POST))["uploads"]]
    patients = request.POST.getlist("patients")
    if len(patients) != len(uploads):
        raise Refused("The list of uploads is garbled. Reload the page.")
    return JsonResponse({"nights": inspection.nights_among(uploads, patients)})


@requires(Right.WORK)
@require_POST
@_refusals_as_json
def start(request: SignedInRequest) -> HttpResponse:
    upload = services.start_upload(
        actor=request.user,
        files=_cleaned(FilesForm(request.POST))["files"],
        patient=ChoosePatientForm(request.POST).chosen(),
    )
    return JsonResponse(
        {
            "id": upload.pk,
            "url": reverse("uploads:discard", args=[upload.pk]),
            "chunk_bytes": upload.chunk_bytes,
            "received": chunks.received(upload),
        }
    )


@requires(Right.WORK)
@require_http_methods(["PUT"])
@_refusals_as_json
def chunk(request: SignedInRequest, upload_id: UUID, file_index: int, index: int) -> HttpResponse:
    upload = _unfinished_upload(request, upload_id)
    try:
        data, crc32 = request.read(upload.chunk_bytes + 1), int(request.headers.get("X-CRC32", ""))
    except (UnreadablePostError, ValueError) as error:
        raise chunks.DamagedChunk("Part of the file did not arrive whole.") from error
    chunks.store_chunk(upload=upload, file_index=file_index, index=index, data=data, crc32=crc32)
    return HttpResponse(status=204)


@requires(Right.WORK)
@require_POST
@_refusals_as_json
def check(request: SignedInRequest, upload_id: UUID) -> HttpResponse:
    """Reads the header, suggests a patient if none is chosen, and says what speaks against them."""
    upload = _unfinished_upload(request, upload_id)
    said = _cleaned(NightForm(request.POST))
    night = [upload, *services.joined_to(upload, said["joined"], request.user)]
    with chunks.assembler() as assembly_of:
        contents = inspection.inspect_night(night, inspection.answers_in(said), assembly_of)
    patient, suggested = ChoosePatientForm(request.POST).chosen(), None
    if patient is None and (suggestion := suggest_patient(upload.subject, upload.file_names)):
        patient = suggestion.patient
        suggested = {"patient": picker.as_choice(patient), "reason": suggestion.reason}
    for each in night:
        services.assign(each, patient)
    found = {
        "suggestion": suggested,
        "proposal": proposed_patient(upload.subject),
        "holds": wording.describe(contents.outline),
        "files": [asdict(line) for line in wording.file_lines(contents.outline, night)],
        "question": asdict(contents.question) if contents.question else None,
        "is_oximeter": contents.outline and contents.outline.kind == "oximeter",
    }
    return JsonResponse(found | _objections(night, patient))


@requires(Right.WORK)
@require_POST
@_refusals_as_json
def add_patient(request: SignedInRequest) -> HttpResponse:
    form = PatientForm(request.POST)
    if form.is_valid():
        with refusal_shown(form):
            patient = create_patient(actor=request.user, **form.cleaned_data)
            return JsonResponse(picker.as_choice(patient))
    raise Refused(_first_error(form))


def _objections(night: list[Upload], patient: Patient | None) -> dict[str, Any]:
    earlier = services.earlier_copies(night).values_list("pk", flat=True).first()
    return {
        "warnings": services.warnings_for(night, patient) if patient else [],
        "earlier_url": reverse("review:study", args=[earlier]) if earlier else None,
    }


@requires(Right.WORK)
@require_POST
@_refusals_as_json
def finish(request: SignedInRequest, upload_id: UUID) -> HttpResponse:
    """Answers with the study's address, or with the warnings that must be accepted first."""
    upload = _own_upload(request, upload_id)
    patient = _cleaned(ChoosePatientForm(request.POST))["patient"]
    said = _cleaned(NightForm(request.POST))
    try:
        study_id = services.finish_upload(
            upload=upload,
            actor=request.user,
            patient=patient,
            options=_cleaned(MethodsForm(request.POST)) | inspection.answers_in(said),
            details=_cleaned(DetailsForm(request.POST)),
            accepted_warnings=request.POST.getlist("accepted"),
            joined=said["joined"],
        )
    except services.Unconfirmed:
        night = [upload, *services.joined_to(upload, said["joined"], request.user)]
        return JsonResponse(_objections(night, patient))
    return JsonResponse({"study_url": reverse("review:study", args=[study_id])})


@requires(Right.WORK)
@require_http_methods(["DELETE"])
@_refusals_as_json
def discard(request: SignedInRequest, upload_id: UUID) -> HttpResponse:
    upload = _unfinished_upload(request, upload_id)
    if upload.owner_id is None:
        audit.record(request.user, audit.Action.ERASED, upload, "Deleted from the inbox")
    services.discard_upload(upload)
    return HttpResponse(status=204)
