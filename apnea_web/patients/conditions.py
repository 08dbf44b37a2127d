"""What is asked about a patient because it invalidates or weakens the method."""

from django.utils import timezone

from analysis.scoring import CONDITIONS
from analysis.scoring.review import Condition
from apnea_web.patients.models import Patient

ADULT_AGE_YEARS = 18

#: Age is not asked: it follows from the birth date.
ASKED = {key: condition for key, condition in CONDITIONS.items() if key != "under-18"}


def conditions_today(patient: Patient) -> list[Condition]:
    keys = set(patient.conditions)
    if patient.age_on(timezone.localdate()) < ADULT_AGE_YEARS:
        keys.add("under-18")
    return [condition for key, condition in CONDITIONS.items() if key in keys]


def effect(condition: Condition) -> str:
    return "makes the decision inconclusive" if condition.invalidates else "adds a caution"
