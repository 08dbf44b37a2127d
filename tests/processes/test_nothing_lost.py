"""Every accepted study ends done, once, or failed with a reason."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from celery import Celery

from apnea_web.studies.jobs import TASK_NAME
from tests.processes.clinic import Clinic
from tests.processes.common import (
    family,
    frozen,
    is_alive,
    is_healthy,
    kill,
    run,
    wait_for,
)


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    with Clinic(tmp_path_factory.mktemp("clinic")) as running:
        yield running


@pytest.fixture(autouse=True)
def _open_gate(clinic):
    """So that one failure does not stall the tests after it."""
    clinic.gate.unlink(missing_ok=True)


def test_the_analysing_process_is_killed(clinic, night_edf):
    study, analysing = clinic.upload_and_stall(night_edf)
    analysing.kill()
    clinic.gate.unlink()
    clinic.assert_done_once(study, attempts=2)


def test_the_whole_worker_is_killed(clinic, night_edf):
    study, _ = clinic.upload_and_stall(night_edf)
    kill(family(clinic.child("worker")))
    clinic.gate.unlink()
    clinic.assert_done_once(study, attempts=2)


def test_a_frozen_worker_that_wakes_up_changes_nothing(clinic, night_edf):
    study, analysing = clinic.upload_and_stall(night_edf)
    analysing.suspend()
    clinic.gate.unlink()
    try:
        first = clinic.api.finished(study)
    finally:
        analysing.resume()
    clinic.assert_done_once(study, attempts=2)
    assert clinic.api.study(study) == first


def test_a_task_is_delivered_twice(clinic, night_edf):
    study, _ = clinic.upload_and_stall(night_edf)
    url, broker = clinic.broker()
    [analysis] = clinic.query("SELECT max(id) FROM studies_analysis")

    def repeat():
        with Celery(broker=url, set_as_current=False, fixups=[]) as sender:
            sender.send_task(TASK_NAME, args=analysis, ignore_result=True)

    with broker:
        repeat()
        wait_for(lambda: broker.llen("celery") == 0, "the second delivery")
    assert clinic.api.study(study)["status"] == "running"
    clinic.gate.unlink()
    clinic.api.finished(study)
    repeat()
    clinic.assert_done_once(study, attempts=1)


def test_the_broker_is_killed_and_comes_back_empty(clinic, night_edf):
    worker, (_, broker) = clinic.child("worker"), clinic.broker()
    worker.suspend()
    try:
        # The first wake-up can land in the frozen worker's socket; the second waits in the broker.
        studies = [clinic.upload(night_edf), clinic.upload(night_edf)]
        with broker:
            wait_for(lambda: broker.llen("celery") >= 1, "a wake-up to wait in the broker")
        clinic.child("broker.sock").kill()
        studies.append(clinic.upload(night_edf))
    finally:
        worker.resume()
    for study in studies:
        clinic.assert_done_once(study, attempts=1)


def test_uploads_are_answered_while_the_broker_is_frozen(clinic, tmp_path):
    (tmp_path / "short.txt").write_text("1000\n" * 10)
    patient, broker = clinic.api.add_patient("frozen"), clinic.child("broker.sock")
    with frozen([broker]):
        # More than the server has threads.
        with ThreadPoolExecutor(24) as pool:
            answers = list(pool.map(clinic.api.send, [patient] * 24, [tmp_path / "short.txt"] * 24))
        assert is_healthy(clinic.url)
    for answer in answers:
        assert clinic.api.finished(answer.json()["id"])


def test_a_repeated_upload_makes_one_study(clinic, night_edf):
    patient = clinic.api.add_patient("repeated")
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda _: clinic.api.send(patient, night_edf, key="night 1"), range(4))
        [study] = {answer.json()["id"] for answer in answers}
    clinic.assert_done_once(study, attempts=1)
    assert clinic.api.json("GET", f"/studies?patient_id={patient}")["count"] == 1


def test_a_recording_that_crashes_its_worker_fails_and_spares_the_rest(clinic, night_edf, tmp_path):
    crashing = clinic.upload(Path(shutil.copy(night_edf, tmp_path / "crashes-its-worker.edf")))
    harmless = clinic.upload(night_edf)
    failed = clinic.api.finished(crashing)
    assert failed["status"] == "failed"
    assert "interrupted each time" in failed["error"]
    clinic.assert_done_once(harmless, attempts=1)


def test_the_whole_app_is_killed(clinic, night_edf):
    study, _ = clinic.upload_and_stall(night_edf)
    everyone = family(clinic.process)
    kill(everyone)
    clinic.process.wait()
    wait_for(lambda: not any(map(is_alive, everyone)), "every process to end")
    clinic.gate.unlink()
    clinic.start()
    clinic.assert_done_once(study, attempts=2)
    assert "no orphans" in run(["apnea-web", "check"], clinic.environment).stdout


def test_a_full_disk(tmp_path, small_disk, night_edf):
    ballast = small_disk / "ballast"

    def fill_disk(leaving_bytes=0):
        # For a while, since SQLite's log comes and goes with its connections.
        with ballast.open("wb", buffering=0) as file:
            deadline = time.monotonic() + 1.5
            while time.monotonic() < deadline:
                try:
                    file.write(bytes(2**16))
                except OSError:
                    time.sleep(0.01)
            file.truncate(file.tell() - leaving_bytes)

    with Clinic(tmp_path, APNEA_DATA_DIR=small_disk / "data") as clinic:
        patient = clinic.api.add_patient()
        for leaving_bytes in (2**20, 0):
            fill_disk(leaving_bytes)
            refused = clinic.api.send(patient, night_edf)
            assert refused.status_code == 507
            assert "disk is full" in refused.text
            ballast.unlink()
        assert clinic.query("SELECT id FROM studies_study") == []

        study, _ = clinic.upload_and_stall(night_edf)
        fill_disk()
        clinic.gate.unlink()
        failed = clinic.api.finished(study)
        assert failed["status"] == "failed"
        assert "disk is full" in failed["error"]

        ballast.unlink()
        assert clinic.api.request("POST", f"/api/v1/studies/{study}/analyses", json={}).ok
        assert clinic.api.finished(study)["status"] == "done"
