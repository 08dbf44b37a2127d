"""Suggesting whose night an upload is. The user confirms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from django.db.models import Q, QuerySet

from analysis.recording import Subject
from apnea_web.patients.identity import is_stated, name_agrees, plain_identifier, runs
from apnea_web.patients.models import Patient
from apnea_web.patients.search import words

# A shorter record number would be found in any date.
_SHORTEST_NUMBER_IN_NAME = 3
_MOST_WORDS = 20


@dataclass(frozen=True)
class Suggestion:
    patient: Patient
    reason: str


def suggest_patient(subject: Subject, file_names: Sequence[str]) -> Suggestion | None:
    """By the strongest clue that fits exactly one patient."""
    for reason, keys in _clues(subject, file_names, Patient.objects.filter(is_simulated=False)):
        if len(keys) == 1:
            return Suggestion(Patient.objects.get(pk=keys[0]), reason)
    return None


def points_to(patient: Patient, subject: Subject, file_names: Sequence[str]) -> bool:
    """Whether a clue fits this patient, and neither the header nor a better clue names another."""
    if not any(
        keys for _, keys in _clues(subject, file_names, Patient.objects.filter(pk=patient.pk))
    ):
        return False
    number = plain_identifier(subject.identifier or "") if is_stated(subject.identifier) else None
    if number == plain_identifier(patient.record_number):
        return True
    if subject.birth_date:
        return subject.birth_date == patient.birth_date
    suggestion = suggest_patient(subject, file_names)
    return number is None and (suggestion is None or suggestion.patient == patient)


def _clues(
    subject: Subject, file_names: Sequence[str], real: QuerySet[Patient]
) -> Iterator[tuple[str, list]]:
    stem = PurePath(min(file_names)).stem
    numbers = dict(real.values_list("pk", "record_number"))
    if is_stated(stated := subject.identifier or subject.name):
        wanted = plain_identifier(stated or "")
        found = [key for key, number in numbers.items() if plain_identifier(number) == wanted]
        yield "the record number in the file's header", found
    if subject.name and is_stated(subject.name):
        born = real.filter(birth_date=subject.birth_date) if subject.birth_date else real
        named = _with_family_name_in(subject.name, born)
        found = [patient.pk for patient in named if name_agrees(subject.name, patient)]
        yield "the name in the file's header", found

    spaced_stem = f" {' '.join(runs(stem))} "
    found = [
        key
        for key, number in numbers.items()
        if len("".join(parts := runs(number))) >= _SHORTEST_NUMBER_IN_NAME
        and f" {' '.join(parts)} " in spaced_stem
    ]
    yield "the record number in the file's name", found

    named = _with_family_name_in(spaced_stem, real)
    in_full = [patient for patient in named if set(words(patient.given_name)) <= set(runs(stem))]
    yield "the name in the file's name", [patient.pk for patient in in_full or named]


def _with_family_name_in(text: str, patients: QuerySet[Patient]) -> list[Patient]:
    said = words(text)[:_MOST_WORDS]
    begins = Q(*(("search_text__startswith", word) for word in said), _connector=Q.OR)
    return [
        patient
        for patient in (patients.filter(begins) if said else [])
        if (family := set(words(patient.family_name))) and family <= set(said)
    ]
