from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone

from apnea_web.errors import Refused
from apnea_web.patient_studies.services import move_study
from apnea_web.patient_studies.workflow import void_study
from apnea_web.patients.services import simulated_patient
from apnea_web.reports.services import start_amendment
from apnea_web.storage import checksum, walk
from apnea_web.studies.models import Study
from apnea_web.studies.services import create_study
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


@pytest.mark.parametrize(("answer", "kept"), [("keep", [20]), ("delete", []), ("", [])])
def test_a_scoring_moves_only_if_it_is_said_to_be_the_new_patients(
    client_of, technician, patient, answer, kept
):
    study, client = add_study(patient, technician), client_of(technician)
    for ahi, withdrawn_at in ((10, timezone.now()), (20, None)):
        scoring = study.references.create(ahi=ahi, created_by=technician, withdrawn_at=withdrawn_at)
        name = default_storage.save(f"{study.storage_prefix}/reference/{ahi}", ContentFile(b"x"))
        scoring.files.create(name="Testpatient.xml", storage_name=name)
    url = reverse("patient_studies:move", args=[study.pk])
    assert "Whose is the laboratory's scoring (AHI 20.0)?" in client.get(url).text
    client.post(url, {"patient": add_patient().pk, "scoring": answer})
    assert [each.ahi for each in study.references.all()] == kept
    assert list(walk()) == [f"{study.storage_prefix}/reference/{ahi}" for ahi in kept]


def test_the_referral_is_cleared_and_the_treatment_kept_as_the_page_says(
    client_of, technician, patient
):
    study = add_study(patient, technician, indication="Snoring", bmi=31, on_treatment=True)
    study.resolutions.create(author=technician, reason="Testpatient has a pacemaker")
    url, client = reverse("patient_studies:move", args=[study.pk]), client_of(technician)
    page = client.get(url).text
    assert "Snoring · BMI 31<" in page
    assert "stays marked as recorded on treatment" in page
    client.post(url, {"patient": add_patient().pk})
    study.refresh_from_db()
    assert (study.indication, study.bmi, study.on_treatment) == ("", None, True)
    assert not study.resolutions.exists()


def test_the_idempotency_key_forgets_the_patient_and_still_stops_a_repeat(technician, patient):
    def send(whose):
        files = [ContentFile(b"800", "night.txt")]
        return create_study(patient=whose, files=files, actor=technician, idempotency_key="T-001/1")

    study = send(patient)
    for other in (add_patient(), add_patient("T-003")):
        move_study(actor=technician, study_id=study.pk, patient_id=other.pk)
        assert "T-001" not in Study.objects.get().idempotency_key
        assert send(other) == study
    with pytest.raises(Refused, match="another recording or patient"):
        send(patient)


def test_only_a_physician_withdraws_a_report_and_it_stays_with_its_patient(
    client_of, technician, physician, patient
):
    stored = default_storage.save("signed.pdf", ContentFile(b"%PDF"))
    study = add_study(patient, physician, decision="apnea", corrected_date=date(2026, 3, 2))
    mark_signed(study, physician, pdf_storage_name=stored)
    study.reports.update(pdf_sha256=checksum(ContentFile(b"%PDF")))
    start_amendment(study_id=study.pk, actor=physician, reason="Another's night")
    asked, client = {"study_id": study.pk, "patient_id": add_patient().pk}, client_of(technician)
    with pytest.raises(Refused, match="only a physician can move"):
        move_study(actor=technician, **asked)
    move_study(actor=physician, **asked)
    with pytest.raises(Refused, match="only a physician can void"):
        void_study(actor=technician, study_id=study.pk, reason="Gone")
    address = f"/studies/{study.pk}/reports/1.pdf"
    assert address in client.get(f"/patients/{patient.pk}/").text
    download = client.get(address)
    assert download.content == b"%PDF"
    assert "T-001-2026-03-02-withdrawn-report-1.pdf" in download["Content-Disposition"]
