from datetime import date

import pytest

from analysis.recording import Subject
from apnea_web.patients.identity import header_warnings
from apnea_web.patients.models import Patient
from apnea_web.studies.identity import study_warnings
from tests.apnea_web.patients.records import add_patient, add_study

PATIENT = Patient(
    record_number="T-0042",
    family_name="van Müsterfall",
    given_name="Zoë Alpha",
    birth_date=date(1960, 5, 17),
)


@pytest.mark.parametrize(
    "subject",
    [
        Subject(),
        Subject(identifier="t42", birth_date=date(1960, 5, 17)),
        Subject(identifier="X", name="Anonymous"),
        Subject(name="M X X"),
        Subject(name="X F X X"),
        Subject(identifier="XXXX", name="xxx xxx"),
        Subject(name="T-0042 F X Musterfall_Zoe"),
        Subject(name="VAN MUSTERFALL, ZOE"),
        Subject(name="Zoe van Muesterfall"),
        Subject(name="Mrs Z. Müsterfall"),
        Subject(name="vanMusterfallZoe"),
        Subject(name="Zoe Omega Musterfall"),
        Subject(name="T-0042"),
        Subject(name="T0042 Musterfall"),
    ],
    ids=repr,
)
def test_the_same_person_written_otherwise_is_no_contradiction(subject):
    assert header_warnings(subject, PATIENT) == []


@pytest.mark.parametrize(
    ("subject", "named"),
    [
        (Subject(name="Beta van Musterfall"), "name"),
        (Subject(name="B. van Musterfall"), "name"),
        (Subject(name="Zoe van Sampleton"), "name"),
        (Subject(name="Zoe Sampleton"), "name"),
        (Subject(name="X M X Sampleton"), "name"),
        (Subject(name="M F"), "name"),
        (Subject(name="T-0043"), "name"),
        (Subject(name="测试"), "name"),
        (Subject(birth_date=date(1960, 5, 18)), "birth date"),
        (Subject(identifier="T-0420"), "identifier"),
        (Subject(identifier="T-402"), "identifier"),
    ],
    ids=repr,
)
def test_another_person_is_a_contradiction(subject, named):
    [warning] = header_warnings(subject, PATIENT)
    assert f"gives the {named}" in warning


def test_only_the_later_copy_is_a_repeat_and_nobody_else_is_named(patient, technician):
    first = add_study(add_patient(), technician, sha256="same")
    second = add_study(patient, technician, sha256="same")
    assert study_warnings(first) == []
    [warning] = study_warnings(second)
    assert warning.endswith("for another patient.")
