import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apnea_web.patients.models import Patient
from apnea_web.patients.services import create_patient
from tests.apnea_web.patients.records import add_patient

FORM = {
    "record_number": " T-777 ",
    "family_name": "<b>Ünïcode</b>",
    "given_name": "",
    "birth_date": "2020-02-29",
    "sex": "other",
    "conditions": ["pacemaker"],
}


def test_a_new_patient_is_shown_with_their_conditions(client_of, technician):
    page = client_of(technician).post(reverse("patients:new"), FORM, follow=True).text
    assert Patient.objects.get().record_number == "T-777"
    assert "&lt;b&gt;Ünïcode" in page
    assert "Pacemaker" in page


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("record_number", "t-001"),
        ("record_number", "simulated-example"),
        ("record_number", "9" * 65),
        ("family_name", " "),
        ("family_name", "a\0b"),
        ("given_name", "\ud800"),
        ("birth_date", "2999-01-01"),
        ("birth_date", "0060-01-01"),
        ("birth_date", "2021-02-29"),
        ("sex", "x"),
        ("conditions", ["under-18"]),
    ],
)
def test_a_bad_value_is_refused_by_its_field(technician, patient, field, value):
    with pytest.raises(ValidationError) as refusal:
        create_patient(actor=technician, **FORM | {field: value})
    assert list(refusal.value.message_dict) == [field]
    assert Patient.objects.count() == 1


def test_a_refused_form_keeps_what_was_typed(client_of, technician, patient):
    page = client_of(technician).post(reverse("patients:new"), FORM | {"record_number": "T-001"})
    assert "Another patient has this record number" in page.text
    assert 'value="2020-02-29"' in page.text


@pytest.mark.parametrize("search", ["ØRSTÉD", "orsted, иван", "t-002", "1971-08-09", "\0orsted"])
def test_search_ignores_case_and_accents(client_of, technician, patient, search):
    wanted = add_patient(family_name="Ørstéd", given_name="Иван")
    response = client_of(technician).post(reverse("patients:list"), {"search": search})
    assert list(response.context["page"]) == [wanted]


def test_the_picker_reaches_patients_beyond_its_list(client_of, technician, patient, monkeypatch):
    monkeypatch.setattr("apnea_web.patients.picker.MOST_CHOICES", 1)
    newer, client = add_patient(), client_of(technician)
    listed = client.post(reverse("patients:choices")).json()
    assert ([row["id"] for row in listed["patients"]], listed["has_more"]) == (
        [str(newer.pk)],
        True,
    )
    found = client.post(reverse("patients:choices"), {"search": "alpha"}).json()
    assert [row["id"] for row in found["patients"]] == [str(patient.pk)]
