from typing import Any
from uuid import UUID

import pydantic
from django.core.exceptions import ValidationError
from django.db.models import QuerySet, Value
from django.db.models.functions import NullIf
from django.http import HttpResponse, StreamingHttpResponse
from ninja import Router, Status
from ninja.errors import HttpError
from ninja.pagination import paginate

from apnea_web.accounts import audit
from apnea_web.accounts.access import SignedInRequest
from apnea_web.api import schemas
from apnea_web.api.multipart import whole_upload
from apnea_web.patients.models import Patient
from apnea_web.reports import exports
from apnea_web.reports.identity import own_reports
from apnea_web.reports.models import Report
from apnea_web.reports.presentation import clock_warning
from apnea_web.review import services as review
from apnea_web.studies import services
from apnea_web.studies.details import DetailsForm
from apnea_web.studies.earlier_model import model_notice
from apnea_web.studies.identity import study_warnings
from apnea_web.studies.listing import listed_studies, select_keys
from apnea_web.studies.lookup import get_study
from apnea_web.studies.models import Edit, Study
from apnea_web.studies.outcome import reviewed_result
from apnea_web.worklist.spreadsheet import worklist_download

router = Router(tags=["studies"])

_STUDY = "/studies/{uuid:study_id}"
_FORM = schemas.StudyIn.model_json_schema()
_FORM["properties"]["files"] = {"type": "array", "items": {"type": "string", "format": "binary"}}
_FORM["properties"] |= {
    "indication": {"type": "string"},
    "referrer": {"type": "string"},
    "bmi": {"type": "number"},
    "epworth": {"type": "integer"},
    "on_treatment": {"type": "boolean"},
}
_FORM["required"].append("files")
_LONGEST_KEY = 255
_KEY = {
    "in": "header",
    "name": "Idempotency-Key",
    "description": "A repeat with the same key answers with the first study, and makes none.",
    "schema": {"type": "string", "maxLength": _LONGEST_KEY},
}


@router.post(
    "/studies",
    response={201: schemas.Created},
    openapi_extra={
        "requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _FORM}}},
        "parameters": [_KEY],
    },
)
def create_study(request: SignedInRequest) -> Status:
    """One night's files. One that cannot be read is taken too, and fails with the cause."""
    with whole_upload(request) as (fields, files):
        key = request.headers.get("Idempotency-Key", "")
        if len(key) > _LONGEST_KEY or not key.isprintable():
            raise HttpError(422, f"Idempotency-Key: give at most {_LONGEST_KEY} printable letters.")
        # A form's checkbox takes "no" and "0" for yes.
        details = DetailsForm(fields | {"on_treatment": _is_on_treatment(fields)})
        if not details.is_valid():
            raise ValidationError(details.errors.as_data())
        try:
            options = schemas.StudyIn.model_validate(fields).model_dump()
        except pydantic.ValidationError as error:
            problems = "; ".join(f"{each['loc'][0]}: {each['msg']}" for each in error.errors())
            raise HttpError(422, problems) from error
        patient = Patient.objects.filter(pk=options.pop("patient_id")).first()
        if patient is None:
            raise HttpError(404, "There is no patient with this patient_id.")
        if not files:
            raise HttpError(422, "No file was sent. Give the recording in the field “files”.")
        study = services.create_study(
            patient=patient,
            files=files,
            actor=request.user,
            options=options,
            details=details.cleaned_data,
            idempotency_key=key,
        )
    return Status(201, study)


def _is_on_treatment(fields: dict[str, object]) -> bool:
    try:
        return pydantic.TypeAdapter(bool).validate_python(fields.get("on_treatment") or False)
    except pydantic.ValidationError as error:
        raise HttpError(422, "on_treatment: give true or false.") from error


@router.get("/studies", response=list[schemas.StudyRow])
@paginate
def list_studies(
    request: SignedInRequest,
    patient_id: UUID | None = None,
    status: schemas.Status | None = None,
    finding: schemas.Finding | None = None,
) -> QuerySet[Study]:
    """The newest first."""
    audit.record(request.user, audit.Action.VIEWED, Study)
    filters = {"patient": patient_id, "latest_analysis__status": status, "conclusion": finding}
    asked = {name: value for name, value in filters.items() if value}
    studies = listed_studies().annotate(finding=NullIf("conclusion", Value("")))
    return studies.filter(**asked).order_by("-created_at", "pk")


@router.get("/worklist.csv")
def export_worklist(request: SignedInRequest) -> StreamingHttpResponse:
    return worklist_download(keys=select_keys(), actor=request.user)


@router.get(_STUDY, response=schemas.StudyOut)
def read_study(request: SignedInRequest, study_id: UUID) -> dict[str, Any]:
    """While a study is analysed again, or if that fails, `result` is the earlier one."""
    study = get_study(study_id)
    result = None if study.is_voided else reviewed_result(study)
    if result:
        audit.record(request.user, audit.Action.VIEWED, study)
    return {
        "id": study.pk,
        "patient_id": study.patient_id,
        "status": study.status,
        "conclusion": study.conclusion or None,
        "verdict": study.verdict.to_dict() if result else None,
        "result": result.to_dict() if result else None,
        "error": (study.latest_analysis.error or None) if study.latest_analysis else None,
        "warnings": [*study_warnings(study), *filter(None, [clock_warning(study)])],
        "signed": study.is_signed,
        "simulated": study.is_simulated,
        "voided": study.is_voided,
        "earlier_model": bool(model_notice(study)),
    }


@router.post(f"{_STUDY}/analyses", response={202: None})
def analyse_again(request: SignedInRequest, study_id: UUID, options: schemas.Options) -> Status:
    """With `{}`, a retry with the last options."""
    chosen = options.model_dump() if options.model_fields_set else None
    services.analyse_again(study_id=get_study(study_id).pk, actor=request.user, options=chosen)
    return Status(202, None)


@router.get(f"{_STUDY}/edits", response=list[schemas.EditOut])
def list_edits(request: SignedInRequest, study_id: UUID) -> QuerySet[Edit]:
    return get_study(study_id).edits.select_related("author")


@router.post(f"{_STUDY}/edits", response={201: schemas.EditOut})
def add_edit(request: SignedInRequest, study_id: UUID, edit: schemas.EditIn) -> Status:
    study = get_study(study_id)
    return Status(201, review.add_edit(study_id=study.pk, actor=request.user, **edit.model_dump()))


@router.post(f"{_STUDY}/dismissals", response={201: schemas.EditOut})
def dismiss_event(request: SignedInRequest, study_id: UUID, event: schemas.DismissalIn) -> Status:
    """Adds an edit of the kind `dismissed`, which is undone like any other."""
    asked = {"study_id": get_study(study_id).pk, "actor": request.user, **event.model_dump()}
    return Status(201, review.dismiss_event(**asked))


@router.post(f"{_STUDY}/edits/{{int:edit_id}}/undo", response={204: None})
def undo_edit(request: SignedInRequest, study_id: UUID, edit_id: int) -> Status:
    review.undo_edit(study_id=get_study(study_id).pk, edit_id=edit_id, actor=request.user)
    return Status(204, None)


@router.get(f"{_STUDY}/report.pdf")
def export_pdf(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    """The signed report, or else a preliminary one."""
    return exports.export_study(study=get_study(study_id), actor=request.user, name="report.pdf")


@router.get(f"{_STUDY}/reports", response=list[schemas.ReportOut])
def list_signed_reports(request: SignedInRequest, study_id: UUID) -> QuerySet[Report]:
    study = get_study(study_id)
    audit.record(request.user, audit.Action.VIEWED, study, "Signed reports")
    return own_reports(study).select_related("signed_by")


@router.get(f"{_STUDY}/reports/{{int:version}}.pdf")
def export_signed_report(request: SignedInRequest, study_id: UUID, version: int) -> HttpResponse:
    return exports.export_signed_report(
        study=get_study(study_id), actor=request.user, version=version
    )


@router.get(
    f"{_STUDY}/exports/{{name}}", description=f"`name` is one of: {', '.join(exports.EXPORTS)}"
)
def export_study(request: SignedInRequest, study_id: UUID, name: str) -> HttpResponse:
    return exports.export_study(study=get_study(study_id), actor=request.user, name=name)
