from pathlib import Path

import pytest
from auditlog.models import LogEntry
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.urls import reverse

from apnea_web.erasure import services as erasure
from apnea_web.patients.models import Patient
from apnea_web.reports.models import Report
from apnea_web.storage import walk
from apnea_web.studies.models import Study
from apnea_web.uploads.models import Upload
from tests.apnea_web.patients.records import add_patient, mark_signed
from tests.apnea_web.uploads.sending import Sender, small_edf


def erase(client, patient, typed):
    return client.post(reverse("erasure:erase", args=[patient.pk]), {"record_number": typed})


def test_erasing_takes_everything_of_one_patient(transactional_db, client_of, administrator):
    client = client_of(administrator)
    gone, kept = add_patient("E-1", "Erasmustest"), add_patient()
    for seed, patient in enumerate([gone, kept]):
        Sender(client, {"night.edf": small_edf(seed=seed)}).send_all().finish(patient)
    study = gone.studies.get()
    pdf = default_storage.save(f"{study.storage_prefix}/reports/1.pdf", ContentFile(b"%PDF"))
    mark_signed(study, administrator, pdf_storage_name=pdf)
    Sender(client, {"Erasmustest.edf": small_edf(seed=2)}, gone).put(0)
    Sender(client, {"suggested.edf": small_edf(seed=3, code="E-1")}).send_all().check()
    Sender(client, {"copy.edf": small_edf(seed=0)}).send_all().check()

    erase(client, gone, "E-1")

    assert Patient.objects.get() == Study.objects.get().patient == kept
    assert not Report.objects.exists()
    assert not Upload.objects.filter(study=None).exists()
    assert list(walk()) == [kept.studies.get().files.get().storage_name]
    assert LogEntry.objects.filter(object_pk=gone.pk, additional_data__action="erased").exists()
    database = Path(connection.settings_dict["NAME"])
    stored = b"".join(path.read_bytes() for path in database.parent.glob(f"{database.name}*"))
    assert b"Sampleton" in stored
    assert b"rasmustest" not in stored


def test_a_wrong_confirmation_erases_nothing(client_of, administrator, patient):
    assert "not the patient" in erase(client_of(administrator), patient, "T-002").text
    assert Patient.objects.exists()


def test_a_patient_whose_files_remain_is_not_reported_erased(
    client_of, administrator, patient, monkeypatch
):
    def fail(prefix):
        raise PermissionError

    Sender(client_of(administrator), {"night.edf": small_edf()}, patient).put(0)
    monkeypatch.setattr(erasure, "delete_tree", fail)
    with pytest.raises(PermissionError):
        erasure.erase_patient(actor=administrator, patient_id=patient.pk)
    assert Patient.objects.exists()
