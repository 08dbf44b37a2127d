from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Router, Status
from ninja.pagination import paginate

from apnea_web.accounts import audit
from apnea_web.accounts.access import SignedInRequest
from apnea_web.api.schemas import Created, PatientIn, PatientOut, PatientSearch
from apnea_web.patients import services
from apnea_web.patients.models import Patient
from apnea_web.patients.search import matching

router = Router(tags=["patients"])


@router.post("/patients", response={201: Created})
def create_patient(request: SignedInRequest, patient: PatientIn) -> Status:
    return Status(201, services.create_patient(actor=request.user, **patient.model_dump()))


@router.get("/patients", response=list[PatientOut])
@paginate
def list_patients(request: SignedInRequest) -> QuerySet[Patient]:
    return _listed(request, "")


@router.post("/patients/search", response=list[PatientOut])
@paginate
def search_patients(request: SignedInRequest, search: PatientSearch) -> QuerySet[Patient]:
    """A POST, so that no name stands in an address."""
    return _listed(request, search.text)


@router.get("/patients/{uuid:patient_id}", response=PatientOut)
def get_patient(request: SignedInRequest, patient_id: UUID) -> Patient:
    patient = get_object_or_404(Patient, pk=patient_id)
    audit.record(request.user, audit.Action.VIEWED, patient)
    return patient


def _listed(request: SignedInRequest, text: str) -> QuerySet[Patient]:
    audit.record(request.user, audit.Action.VIEWED, Patient)
    return Patient.objects.filter(matching(text)).order_by("created_at", "pk")
