"""Record numbers that read alike, and text that could turn a sentence around."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.urls import reverse

from analysis.recording import Subject
from apnea_web.patients.identity import header_warnings
from apnea_web.patients.models import Patient
from apnea_web.patients.services import create_patient, update_patient
from apnea_web.reports.pdf.typesetting import Document
from apnea_web.studies.identity import identity_of
from apnea_web.studies.models import Study
from apnea_web.studies.verdict.since_signing import identity_changes
from tests.apnea_web.patients.records import add_patient, add_study, form_of, mark_signed
from tests.apnea_web.patients.test_add_patient import FORM
from tests.pdfs import pdf_text

ALIKE = ["T-001\u200b", "\u200fT-001", "\u202aT-001\u202c", "T\u2011001", "Ｔ-001", "T-0\u200d01"]


def upgrade():
    import_module("apnea_web.patients.migrations.0004_remove_invisible_marks").clean(apps, None)


def stored_by_an_earlier_release(number, family_name="Sampleton"):
    fields = {"record_number": number, "family_name": family_name, "birth_date": "1971-08-09"}
    search_text = " ".join(fields.values()).lower()
    return Patient.objects.bulk_create([Patient(**fields, search_text=search_text)])[0]


@pytest.mark.parametrize("number", [*ALIKE, "\u200b", "SIMULATED\u2010EXAMPLE"], ids=ascii)
def test_a_number_that_reads_alike_makes_no_second_patient(technician, patient, number):
    with pytest.raises(ValidationError, match="record_number"):
        create_patient(actor=technician, **FORM | {"record_number": number})


def test_a_pasted_record_is_stored_as_it_reads(technician):
    pasted = {"record_number": "\u202aT-7\u200b7\u202c", "family_name": "\u202eعلی\u200cرضا"}
    added = create_patient(actor=technician, **FORM | pasted)
    assert (added.record_number, added.family_name) == ("T-77", "علی\u200cرضا")


def test_the_upgrade_cleans_records_and_merges_nobody(client_of, technician, patient):
    alone = stored_by_an_earlier_release("\u200fS-9", "\u202eSingleton")
    twins = [stored_by_an_earlier_release(number) for number in ALIKE]
    upgrade()
    alone.refresh_from_db()
    assert (alone.record_number, alone.family_name, list(alone.twins)) == ("S-9", "Singleton", [])
    assert {twin.pk: twin.record_number for twin in patient.twins} == {
        twin.pk: twin.record_number for twin in twins
    }

    client = client_of(technician)
    assert set(client.get(reverse("patients:list")).context["twins"]) == {patient, *twins}
    assert twins[-1] in client.post(reverse("patients:list"), {"search": "t-001"}).context["page"]
    assert str(twins[0].pk) in client.get(f"/patients/{patient.pk}/").text
    assert "same record number" not in client.get(f"/patients/{alone.pk}/").text


def test_a_twin_can_be_edited_renumbered_and_erased_by_typing(client_of, administrator, patient):
    first, second = (add_patient(number) for number in ALIKE[:2])

    def edit(**changes):
        first.refresh_from_db()
        return update_patient(actor=administrator, patient_id=first.pk, **form_of(first, **changes))

    assert edit(conditions=["pacemaker"]) == ["conditions"]
    assert edit(record_number="T-003") == ["record_number"]
    with pytest.raises(ValidationError):
        edit(record_number=ALIKE[0])

    client, erase = client_of(administrator), reverse("erasure:erase", args=[second.pk])
    assert "is not erased with this one" in client.get(erase).text
    client.post(erase, {"record_number": "T-001"})
    assert set(Patient.objects.all()) == {patient, first}


def test_a_header_cannot_turn_the_wrong_patient_warning_around(patient):
    [name, number] = header_warnings(Subject(name="\u202eDoe Jane", identifier="כ-7"), patient)
    assert "the name “Doe Jane”, but" in name
    assert "the identifier “\u2068כ-7\u2069”, but" in number


def test_no_page_holds_a_direction_override(client_of, technician):
    technician.last_name = "\u2069\u202eBackwards"
    technician.save()
    response = client_of(technician).get("/")
    assert "Backwards" in response.text
    assert "\u202e" not in response.text
    assert int(response["Content-Length"]) == len(response.content)


def test_a_pdf_keeps_an_isolated_name_and_drops_half_a_pair(tmp_path):
    template = tmp_path / "line.typ"
    template.write_text('#set document(title: "x")\n#json(bytes(sys.inputs.report)).line')
    document = Document({"line": "\u2069By “\u2068\u202eכהן\u2069”, \u2068then"}, template)
    assert "[U+" not in pdf_text(document.pdf())
    assert '" By “\u2068 כהן\u2069”,  then"' in document._json()


def test_a_signed_report_is_not_outdated_by_the_upgrade(physician):
    patient = stored_by_an_earlier_release("\u200fS-9", "\u202eSingleton")
    mark_signed(add_study(patient, physician), physician)
    as_signed = identity_of(Study.objects.get().patient)
    upgrade()
    now = identity_of(Study.objects.get().patient)
    assert now != as_signed
    assert list(identity_changes(as_signed, now)) == []
