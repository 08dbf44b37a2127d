from datetime import date

import pytest
from django.urls import reverse

from apnea_web.errors import Refused
from apnea_web.patient_studies.services import move_study
from apnea_web.patients.services import simulated_patient
from tests.apnea_web.patients.records import add_patient, add_study, mark_signed


def test_a_moved_study_follows_its_new_patient(client_of, technician, study):
    other = add_patient(birth_date=date(2020, 1, 1))
    url = reverse("patient_studies:move", args=[study.pk])
    client_of(technician).post(url, {"patient": other.pk})
    study.refresh_from_db()
    assert (study.patient, study.decision) == (other, "inconclusive")


def test_a_move_against_the_header_must_be_confirmed(client_of, technician, patient):
    study = add_study(patient, technician, header={"subject": {"identifier": "T-001"}})
    other, client = add_patient(), client_of(technician)
    url = reverse("patient_studies:move", args=[study.pk])
    assert "gives the identifier" in client.post(url, {"patient": other.pk}).text
    assert not other.studies.exists()
    client.post(url, {"patient": other.pk, "despite_warnings": other.pk})
    assert other.studies.get() == study


def test_signed_and_simulated_studies_stay(physician, patient):
    other, simulated = add_patient(), simulated_patient()
    for study, target, cause in [
        (mark_signed(add_study(patient, physician), physician), other, "signed"),
        (add_study(simulated, physician, is_simulated=True), other, "kept apart"),
        (add_study(patient, physician), simulated, "kept apart"),
        (add_study(patient, physician), patient, "already filed"),
    ]:
        with pytest.raises(Refused, match=cause):
            move_study(actor=physician, study_id=study.pk, patient_id=target.pk)
