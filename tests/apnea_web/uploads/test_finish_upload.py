import errno
import hashlib
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from threading import Barrier

import pytest
from django.core.files.storage import default_storage
from django.db import connection
from django.urls import reverse

from analysis.settings import METHOD_TABLES
from apnea_web.patients.services import simulated_patient
from apnea_web.storage import walk
from apnea_web.studies import services as study_services
from apnea_web.studies.models import Study
from apnea_web.uploads.forms import MethodsForm
from apnea_web.uploads.models import Chunk, Upload
from tests.apnea_web.patients.records import add_patient
from tests.apnea_web.uploads.sending import Sender, small_edf

EDF = small_edf()
NIGHT = {"night.edf": EDF}
IN_MEMORY = {"BACKEND": "django.core.files.storage.InMemoryStorage"}


@pytest.mark.parametrize("storage", [{}, {"default": IN_MEMORY}], ids=["disk", "no-paths"])
def test_chunks_in_any_order_become_the_very_file(client, patient, settings, storage):
    settings.STORAGES = settings.STORAGES | storage
    sender = Sender(client, NIGHT)
    sender.put(2)
    answer = sender.send_all().finish(patient).json()
    study = Study.objects.get()
    assert answer == {"study_url": reverse("review:study", args=[study.pk])}
    assert (study.status, study.sha256) == ("queued", hashlib.sha256(EDF).hexdigest())
    with default_storage.open(study.files.get().storage_name) as stored:
        assert stored.read() == EDF
    assert list(walk("uploads")) == []
    assert Upload.objects.get().files == []


def test_a_record_keeps_its_files_under_plain_names(client, patient):
    header = b"r 1 100 3000\nr.dat 16 200 16 0 0 0 0 ECG\n"
    files = {"../r.hea": header, "r.dat": bytes(6000), "r.xws": b""}
    Sender(client, files).send_all().finish(patient)
    stored = dict(Study.objects.get().files.values_list("name", "size_bytes"))
    assert stored == {"r.hea": len(header), "r.dat": 6000, "r.xws": 0}


def test_a_short_upload_is_not_taken_for_a_whole_one(client, patient):
    sender = Sender(client, NIGHT)
    sender.put(0)
    sender.put(1)
    assert sender.finish(patient).json()["code"] == "incomplete"
    assert sender.check(patient).json()["code"] == "incomplete"
    assert not Study.objects.exists()


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(bytes(2000))])
def test_a_chunk_damaged_in_storage_is_asked_for_again(client, patient, damage):
    sender = Sender(client, NIGHT).send_all()
    damage(Path(default_storage.path(Chunk.objects.get(index=1).storage_name)))
    assert sender.finish(patient).json()["code"] == "incomplete"
    assert list(Sender(client, NIGHT).held["received"][0]) == ["0", "2"]
    sender.put(1)
    sender.finish(patient)
    assert Study.objects.get().sha256 == hashlib.sha256(EDF).hexdigest()


def test_finishing_twice_makes_one_study(client, patient):
    sender = Sender(client, NIGHT).send_all()
    assert sender.finish(patient).json() == sender.finish(patient).json()
    assert Study.objects.count() == 1


def test_finishing_twice_at_once_makes_one_study(
    transactional_db, client_of, technician, patient, monkeypatch
):
    senders = [Sender(client_of(technician), NIGHT).send_all() for _ in range(2)]
    both_stored, store_files = Barrier(2, timeout=30), study_services.store_files

    def store_and_wait(*arguments):
        rows = store_files(*arguments)
        both_stored.wait()
        return rows

    def finish(sender):
        try:
            return sender.finish(patient).json()["study_url"]
        finally:
            connection.close()

    monkeypatch.setattr(study_services, "store_files", store_and_wait)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(finish, senders)
    assert first == second
    assert list(walk()) == [Study.objects.get().files.get().storage_name]


def test_a_full_disk_loses_nothing(client, patient, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    sender = Sender(client, NIGHT).send_all()
    with monkeypatch.context() as patch:
        patch.setattr(study_services, "store_files", fail)
        assert "disk is full" in sender.finish(patient).json()["detail"]
    assert "study_url" in sender.finish(patient).json()


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"night.edf": b""}, "empty"),
        ({"night.edf": EDF[:300]}, "cut off"),
        ({"night.dat": bytes(range(256)) * 9}, "night.hea is missing"),
    ],
)
def test_an_unreadable_file_gets_its_cause_at_once(client, patient, files, cause):
    sender = Sender(client, files).send_all()
    response = sender.finish(patient)
    assert response.status_code == 422
    assert cause in response.json()["detail"]
    assert not Study.objects.exists()
    client.delete(sender.url)
    assert list(walk()) == []


def test_a_contradicting_header_must_be_accepted_first(client, patient):
    edf = small_edf(code="T-002", name="Sampleton_Beta", birthdate=date(1971, 8, 9))
    sender = Sender(client, {"night.edf": edf}).send_all()
    warnings = sender.finish(patient).json()["warnings"]
    assert len(warnings) == 3
    assert sender.check(patient).json()["warnings"] == warnings
    assert sender.finish(patient, accepted=warnings[:2]).json()["warnings"] == warnings
    assert sender.finish(add_patient("T-003"), accepted=warnings).json()["warnings"]
    assert not Study.objects.exists()
    assert "study_url" in sender.finish(patient, accepted=warnings).json()


def test_a_repeat_under_another_name_must_be_accepted_first(client, patient):
    first = Sender(client, NIGHT).send_all().finish(patient).json()
    answer = Sender(client, {"copy.edf": EDF}).send_all().finish(add_patient()).json()
    assert "for another patient" in answer["warnings"][0]
    assert answer["earlier_url"] == first["study_url"]
    assert Study.objects.count() == 1


def test_the_simulated_patient_receives_no_real_night(client):
    assert Sender(client, NIGHT).send_all().finish(simulated_patient()).status_code == 400
    assert not Study.objects.exists()


def test_the_advanced_choice_reaches_the_analysis(client, patient):
    sender = Sender(client, NIGHT).send_all()
    assert sender.finish(patient, model="../some/file.npz").status_code == 400
    sender.finish(patient, detector="emd", edr="")
    assert Study.objects.get().latest_analysis.options == {"detector": "emd"}


def test_the_advanced_choice_offers_each_table_whole():
    fields = MethodsForm().fields
    for stage, table in METHOD_TABLES.items():
        assert [name for name, _ in fields[stage].choices] == ["", *table.names]
