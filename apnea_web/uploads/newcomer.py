"""A new patient's record, as far as a recording's header tells it. The user confirms."""

import re

from analysis.recording import Subject
from apnea_web.patients.identity import is_stated
from apnea_web.patients.models import Patient

# They belong to the word that follows: "van der Berg Anna".
_PARTICLES = {"al", "da", "de", "del", "den", "der", "di", "du", "el", "la", "le", "van", "von"}


def proposed_patient(subject: Subject) -> dict[str, str]:
    """Fields of ``PatientForm``, empty where the header is silent or anonymised."""
    number = subject.identifier if is_stated(subject.identifier) else ""
    name = subject.name if subject.name and is_stated(subject.name) else ""
    # Plain EDF has one free field. With a digit in it, nobody can tell which part is the name.
    family, given = ("", "") if re.search(r"\d", name) else _split(name)
    return {
        "record_number": number or "",
        "family_name": family,
        "given_name": given,
        "birth_date": subject.birth_date.isoformat() if subject.birth_date else "",
        "sex": subject.sex or Patient.Sex.UNKNOWN,
    }


def _split(name: str) -> tuple[str, str]:
    """The family name is taken to come first, as in EDF+'s example and in DICOM."""
    parts = [part.strip() for part in re.split(r"[,^]", name)]
    if len(parts) > 1:
        return parts[0], " ".join(filter(None, parts[1:]))
    words = name.split()
    count = next((n for n, word in enumerate(words, 1) if word.lower() not in _PARTICLES), 1)
    return " ".join(words[:count]), " ".join(words[count:])
