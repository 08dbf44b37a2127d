from datetime import date

import pytest

from analysis.recording import Subject
from apnea_web.patients.services import simulated_patient
from apnea_web.uploads.matching import suggest_patient
from apnea_web.uploads.models import Upload
from apnea_web.uploads.newcomer import proposed_patient
from tests.apnea_web.patients.records import add_patient
from tests.apnea_web.uploads.sending import Sender, small_edf


@pytest.mark.parametrize(
    ("subject", "file_name", "expected"),
    [
        (Subject(identifier="t001"), "T-002.edf", "T-001"),
        (Subject(name="T-002"), "x.edf", "T-002"),
        (Subject(name="ALPHA TESTPATIENT"), "x.edf", "T-001"),
        (Subject(name="Sampleton", birth_date=date(1980, 1, 2)), "x.edf", "12"),
        (Subject(name="Sampleton"), "x.edf", None),
        (Subject(name="Testpatient Alpha", birth_date=date(1999, 1, 1)), "x.edf", None),
        (Subject(), "2026-03-02_t_002.txt", "T-002"),
        (Subject(), "T-0021.txt", None),
        (Subject(), "night 2026-12-01.txt", None),
        (Subject(), "sampleton_gamma2.txt", "12"),
        (Subject(), "testpatient.hea", "T-001"),
        (Subject(), "sampleton.txt", None),
        (Subject(), "simulated-example.edf", None),
    ],
)
def test_only_an_unambiguous_patient_is_suggested(patient, subject, file_name, expected):
    add_patient()
    add_patient("12", given_name="Gamma", birth_date=date(1980, 1, 2))
    simulated_patient()
    suggestion = suggest_patient(subject, [file_name])
    assert (suggestion and suggestion.patient.record_number) == expected


def test_a_suggestion_comes_with_its_reason_and_starts_nothing(client, patient):
    sender = Sender(client, {"night.edf": small_edf(code="T-001")}).send_all()
    suggestion = sender.check().json()["suggestion"]
    assert suggestion["patient"]["id"] == str(patient.pk)
    assert suggestion["reason"] == "the record number in the file's header"
    assert Upload.objects.get().study is None


@pytest.mark.parametrize(
    ("name", "family", "given"),
    [
        ("Sampleton Beta Gamma", "Sampleton", "Beta Gamma"),
        ("van der Sample Beta", "van der Sample", "Beta"),
        ("Sample Example, Beta", "Sample Example", "Beta"),
        ("Sampleton^Beta^^", "Sampleton", "Beta"),
        ("Le", "Le", ""),
        ("M X X", "", ""),
        ("Anonymous", "", ""),
        ("0123 Sampleton 02-05-1951", "", ""),
    ],
)
def test_a_new_patients_name_is_proposed_from_the_header(name, family, given):
    proposal = proposed_patient(Subject(name=name))
    assert (proposal["family_name"], proposal["given_name"]) == (family, given)
