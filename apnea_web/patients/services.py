"""Adding and changing patients."""

from collections.abc import Iterable
from datetime import date
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone

from analysis.user_text import identifier_key, one_line, without_invisibles
from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.patients.conditions import ASKED
from apnea_web.patients.models import Patient

SIMULATED_RECORD_NUMBER = "SIMULATED-EXAMPLE"
EARLIEST_BIRTH_DATE = date(1900, 1, 1)
_CLEANERS = {"record_number": without_invisibles, "family_name": one_line, "given_name": one_line}
_NUMBER_TAKEN = "Another patient has this record number. Look for them under Patients."


@transaction.atomic
def create_patient(
    *,
    actor: User,
    record_number: str,
    family_name: str,
    given_name: str,
    birth_date: date,
    sex: str,
    conditions: Iterable[str] = (),
) -> Patient:
    """Raises ValidationError, keyed by field."""
    patient = Patient(
        **_cleaned(record_number=record_number, family_name=family_name, given_name=given_name),
        birth_date=birth_date,
        sex=sex,
        conditions=sorted(set(conditions)),
    )
    _validate_and_save(patient)
    audit.record(actor, audit.Action.CREATED, patient)
    return patient


@transaction.atomic
def update_patient(
    *,
    actor: User,
    patient_id: UUID,
    revision: int,
    record_number: str,
    family_name: str,
    given_name: str,
    birth_date: date,
    sex: str,
    conditions: Iterable[str],
) -> list[str]:
    """The names of the fields that changed. ``revision`` is the one that the user saw."""
    patient = Patient.objects.select_for_update(no_key=True).get(pk=patient_id)
    if patient.is_simulated:
        raise Refused("The simulated patient cannot be changed. Add a patient instead.")
    if patient.revision != revision:
        raise Refused(
            "Someone else has changed this patient meanwhile, so nothing was saved. Choose Cancel "
            "to see their changes, then edit again."
        )
    values = {
        **_cleaned(record_number=record_number, family_name=family_name, given_name=given_name),
        "birth_date": birth_date,
        "sex": sex,
        "conditions": sorted(set(conditions)),
    }
    # A twin's conditions must be editable before anyone has settled whose the number is.
    if identifier_key(record_number) == patient.number_key and patient.twins.exists():
        del values["record_number"]
    changed = [name for name, value in values.items() if getattr(patient, name) != value]
    if not changed:
        return []
    for name in changed:
        setattr(patient, name, values[name])
    patient.revision += 1
    _validate_and_save(patient)
    detail = ", ".join(changed).replace("_", " ").capitalize()
    audit.record(actor, audit.Action.CHANGED, patient, detail)
    return changed


def _cleaned(**texts: str) -> dict[str, str]:
    for name, text in texts.items():
        # These are signs of a wrong encoding, so dropping them could hide a lost letter.
        if any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in "".join(text.split())):
            raise ValidationError({name: "This holds a control character. Type it again."})
    return {name: _CLEANERS[name](text) for name, text in texts.items()}


def _validate_and_save(patient: Patient) -> None:
    patient.clean_fields(exclude=["search_text", "number_key"])

    errors = {}
    if not EARLIEST_BIRTH_DATE <= patient.birth_date <= timezone.localdate():
        errors["birth_date"] = f"Give a date between {EARLIEST_BIRTH_DATE.year} and today."
    if not set(patient.conditions) <= set(ASKED):
        errors["conditions"] = f"Choose among: {', '.join(ASKED)}."
    new_key = identifier_key(patient.record_number)
    if new_key == identifier_key(SIMULATED_RECORD_NUMBER):
        errors["record_number"] = "This record number is kept for the simulated patient."
    elif new_key != patient.number_key and patient.twins.exists():
        errors["record_number"] = _NUMBER_TAKEN
    if errors:
        raise ValidationError(errors)
    try:
        patient.save()
    except IntegrityError as error:
        raise ValidationError({"record_number": _NUMBER_TAKEN}) from error


def simulated_patient() -> Patient:
    """The stand-in who holds the example nights, and no others."""
    patient, _ = Patient.objects.get_or_create(
        record_number=SIMULATED_RECORD_NUMBER,
        is_simulated=True,
        defaults={
            "family_name": "Example",
            "given_name": "Simulated",
            "birth_date": date(1970, 1, 1),
        },
    )
    return patient
