"""What the control for choosing a patient is fed with; see static/js/patients/picker.js."""

from typing import Any

from django.urls import reverse

from analysis.user_text import isolated
from apnea_web.dates import format_date
from apnea_web.patients.conditions import conditions_today, effect
from apnea_web.patients.models import Patient
from apnea_web.patients.search import matching

MOST_CHOICES = 100


def as_choice(patient: Patient) -> dict[str, Any]:
    name, number = isolated(patient.display_name), isolated(patient.record_number)
    born = format_date(patient.birth_date)
    return {
        "id": str(patient.pk),
        "label": f"{name} · {number} · born {born}",
        "conditions": [f"{found.title} ({effect(found)})" for found in conditions_today(patient)],
        "edit_url": reverse("patient_studies:edit-patient", args=[patient.pk]),
    }


def choices(search: str = "", chosen: Patient | None = None) -> dict[str, Any]:
    """The newest patients who match, in the order of their names."""
    real = Patient.objects.filter(matching(search), is_simulated=False)
    newest = list(real.order_by("-created_at")[: MOST_CHOICES + 1])
    listed = sorted(newest[:MOST_CHOICES], key=lambda patient: patient.search_text)
    return {
        "patients": [as_choice(patient) for patient in listed],
        "has_more": len(newest) > MOST_CHOICES,
        "chosen": as_choice(chosen) if chosen else None,
    }
