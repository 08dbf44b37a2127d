from django.urls import reverse

from apnea_web.patients.services import simulated_patient
from tests.apnea_web.patients.records import add_study, form_of, mark_signed


def edit(client, patient, **changes):
    url = reverse("patient_studies:edit-patient", args=[patient.pk])
    return client.post(url, form_of(patient, **changes), follow=True)


def test_conditions_and_age_reach_unsigned_studies_only(client_of, physician, patient, study):
    client = client_of(physician)

    def decision_after(**changes):
        patient.refresh_from_db()
        page = edit(client, patient, **changes).text
        study.refresh_from_db()
        return study.decision, study.ahi is not None, "Signed reports do not reflect" in page

    # With a pacemaker there is no AHI, but the oximeter still shows apnea.
    assert decision_after(conditions=["pacemaker"]) == ("apnea", False, False)
    assert decision_after(conditions=["heart-failure"]) == ("apnea", True, False)
    assert decision_after(birth_date="2008-03-03") == ("inconclusive", False, False)
    assert decision_after(birth_date="2008-03-02") == ("apnea", True, False)
    mark_signed(study, physician)
    assert decision_after(conditions=["pacemaker"]) == ("apnea", True, True)


def test_the_page_says_that_the_record_changed_since_signing(client_of, physician, patient):
    mark_signed(add_study(patient, physician), physician)
    unsigned, client = add_study(patient, physician), client_of(physician)
    revision = unsigned.revision
    assert "was signed" not in edit(client, patient).text
    page = edit(client, patient, family_name="Renamed").text
    assert page.count("Record changed after signing") == 1
    assert "Signed reports do not reflect" in page
    unsigned.refresh_from_db()
    assert unsigned.revision == revision + 1


def test_an_outdated_form_cannot_undo_a_colleagues_change(client_of, technician, patient):
    client = client_of(technician)
    edit(client, patient, conditions=["pacemaker"])
    assert "Someone else has changed" in edit(client, patient, given_name="Alfa").text
    patient.refresh_from_db()
    assert (patient.conditions, patient.given_name) == (["pacemaker"], "Alpha")


def test_the_simulated_patient_cannot_be_made_to_look_real(client_of, technician):
    response = edit(client_of(technician), simulated_patient(), record_number="T-9")
    assert "cannot be changed" in response.text
