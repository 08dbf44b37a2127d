import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from auditlog.models import LogEntry
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection
from django.urls import reverse

from apnea_web.erasure import services as erasure
from apnea_web.operations import database_copy
from apnea_web.operations.backup import write_backup
from apnea_web.operations.checking import check_storage
from apnea_web.operations.housekeeping import tidy_up
from apnea_web.patient_studies.services import move_study
from apnea_web.patients.models import Patient
from apnea_web.reports.models import Report
from apnea_web.reports.services import start_amendment
from apnea_web.storage import walk
from apnea_web.studies import reservations, runner
from apnea_web.studies.models import Study
from apnea_web.uploads.models import Upload
from tests.apnea_web.patients.records import add_patient, mark_signed
from tests.apnea_web.uploads.sending import Sender, small_edf


def erase(client, patient, typed):
    return client.post(reverse("erasure:erase", args=[patient.pk]), {"record_number": typed})


def database_bytes():
    database = Path(connection.settings_dict["NAME"])
    return b"".join(path.read_bytes() for path in database.parent.glob(f"{database.name}*"))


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
    Sender(client, {"unchecked.edf": small_edf(seed=4, name="Erasmustest")}).put(0)
    Sender(client, {"copy.edf": small_edf(seed=0)}).send_all().check()

    erase(client, gone, "E-1")

    assert Patient.objects.get() == Study.objects.get().patient == kept
    assert not Report.objects.exists()
    assert not Upload.objects.filter(study=None).exists()
    assert list(walk()) == [kept.studies.get().files.get().storage_name]
    assert LogEntry.objects.filter(object_pk=gone.pk, additional_data__action="erased").exists()
    stored = database_bytes()
    assert b"Sampleton" in stored
    assert b"rasmustest" not in stored


def test_a_wrong_confirmation_erases_nothing(client_of, administrator, patient):
    assert "not the patient" in erase(client_of(administrator), patient, "T-002").text
    assert Patient.objects.exists()


def test_files_that_resist_are_reported_and_deleted_later(
    client_of, administrator, patient, upload, night_edf, monkeypatch
):
    def fail(prefix):
        raise PermissionError

    upload(night_edf)
    client = client_of(administrator)
    with monkeypatch.context() as broken:
        broken.setattr(reservations, "delete_tree", fail)
        assert "would not delete" in client.get(erase(client, patient, "T-001").url).text
    assert list(walk())
    tidy_up()
    assert list(walk()) == []


def test_a_report_goes_with_its_patient_though_the_study_has_moved(
    client_of, physician, administrator, patient, study, sign
):
    report, other = sign(), add_patient()
    unfinished = default_storage.save(f"{study.storage_prefix}/reports/2.pdf", ContentFile(b"%PDF"))
    start_amendment(study_id=study.pk, actor=physician, reason="Not Testpatient's night")
    move_study(actor=physician, study_id=study.pk, patient_id=other.pk)
    assert client_of(physician).get(f"/studies/{study.pk}/reports/1.pdf").status_code == 200

    erasure.erase_patient(actor=administrator, patient_id=patient.pk)
    assert not Report.objects.exists()
    assert not {report.pdf_storage_name, unfinished} & set(walk())
    assert "Testpatient" not in str(Study.objects.values().get())
    assert check_storage().faults == []


def test_erasing_during_a_backup_leaves_the_name_in_neither_file(
    transactional_db, administrator, tmp_path, monkeypatch, settings
):
    gone, dump_rows, remains = add_patient("E-1", "Erasmustest"), database_copy.dump_rows, []
    add_patient()

    def erase_meanwhile():
        remains.append(erasure.erase_patient(actor=administrator, patient_id=gone.pk))
        connection.close()

    def interrupted(migrations):
        for row in dump_rows(migrations):
            if not remains:
                with ThreadPoolExecutor(1) as pool:
                    # It would otherwise wait this long for the backup, and hold up all writers.
                    pool.submit(erase_meanwhile).result(settings.SERVICE_TIMEOUT_S / 2)
            yield row

    monkeypatch.setattr(database_copy, "dump_rows", interrupted)
    write_backup(tmp_path / "clinic.zip")
    assert remains == [erasure.Remains(in_database_file=True)]
    with zipfile.ZipFile(tmp_path / "clinic.zip") as archive:
        for stored in (archive.read("database.jsonl"), database_bytes()):
            assert b"Sampleton" in stored
            assert b"rasmustest" not in stored


@pytest.mark.parametrize("step", ["local_folder", "analyze", "write_signals"])
def test_erasing_during_an_analysis_leaves_no_folder_and_logs_no_failure(
    administrator, patient, upload, short_list, monkeypatch, settings, caplog, step
):
    study, real = upload(short_list[0]), getattr(runner, step)

    def after_erasure(*arguments, **options):
        erasure.erase_patient(actor=administrator, patient_id=patient.pk)
        if step == "analyze":
            raise FileNotFoundError
        return real(*arguments, **options)

    monkeypatch.setattr(runner, step, after_erasure)
    runner.run_analysis(study.latest_analysis_id)
    assert list(settings.MEDIA_ROOT.glob("studies/*")) == []
    assert caplog.messages == []


def test_a_file_that_is_written_while_its_folder_goes_is_deleted_too(
    administrator, patient, upload, short_list, monkeypatch, settings
):
    study, delete = upload(short_list[0]), default_storage.delete
    late = [f"{study.storage_prefix}/signals/1-1/0.npz"]

    def delete_beside_a_worker(name):
        if name == study.storage_prefix and late:
            default_storage.save(late.pop(), ContentFile(b"signal"))
        delete(name)

    monkeypatch.setattr(default_storage, "delete", delete_beside_a_worker)
    assert not erasure.erase_patient(actor=administrator, patient_id=patient.pk).in_storage
    assert (late, list(settings.MEDIA_ROOT.glob("studies/*"))) == ([], [])
