"""Every accepted study ends done, once, or failed with a reason."""

import json
import os
import shutil
import subprocess
import time
import uuid
from pathlib import Path

import psutil
import pytest
import redis

from tests.processes.common import family, in_django, is_alive, kill, wait_for
from tests.processes.served import Served


class Clinic(Served):
    def __init__(self, folder, **variables):
        self.gate = folder / "gate"
        super().__init__(
            folder,
            PYTHONPATH=Path(__file__).parent / "faults",
            FAULT_GATE=self.gate,
            APNEA_JOB_LEASE_SECONDS=5,
            APNEA_JOB_ATTEMPTS=2,
            **variables,
        )

    def __enter__(self):
        super().__enter__()
        self.api = self.connect()
        return self

    def upload(self, path):
        return self.api.upload(self.api.add_patient(uuid.uuid4().hex), path)

    def upload_and_stall(self, path):
        """The study, and the process that stands still in the middle of its analysis."""
        self.gate.write_text("")
        study = self.upload(path)
        return study, psutil.Process(int(wait_for(self.gate.read_text, "the analysis to start")))

    def assert_done_once(self, study, attempts):
        assert self.api.finished(study)["result"]["decision"] == "apnea"
        rows = in_django(
            f"import json; print(json.dumps(list(Analysis.objects.filter(study='{study}')"
            ".values_list('status', 'attempt', 'study__revision'))))",
            self.environment,
        )
        assert json.loads(rows) == [["done", attempts, 1]]
        signals = Path(self.environment["APNEA_DATA_DIR"], "files", "studies", study, "signals")
        wait_for(lambda: len(list(signals.iterdir())) == 1, "one set of signals", patience_s=20)

    def broker(self):
        url = self.child("worker").environ()["APNEA_BROKER_URL"]
        return url, redis.Redis(unix_socket_path=url.removeprefix("redis+socket://"))


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    with Clinic(tmp_path_factory.mktemp("clinic")) as running:
        yield running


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
    repeat = (
        "from apnea_web.studies.jobs import announce; "
        f"announce(Analysis.objects.get(study='{study}').pk)"
    )
    with broker:
        in_django(repeat, clinic.environment | {"APNEA_BROKER_URL": url})
        wait_for(lambda: broker.llen("celery") == 0, "the second delivery")
    assert clinic.api.study(study)["status"] == "running"
    clinic.gate.unlink()
    clinic.api.finished(study)
    in_django(repeat, clinic.environment | {"APNEA_BROKER_URL": url})
    clinic.assert_done_once(study, attempts=1)


def test_the_broker_is_killed_and_comes_back_empty(clinic, night_edf):
    worker, (_, broker) = clinic.child("worker"), clinic.broker()
    worker.suspend()
    try:
        # The first wake-up can land in the frozen worker's socket; the second waits in the broker.
        studies = [clinic.upload(night_edf), clinic.upload(night_edf)]
        with broker:
            assert broker.llen("celery") >= 1
        clinic.child("valkey").kill()
        studies.append(clinic.upload(night_edf))
    finally:
        worker.resume()
    for study in studies:
        clinic.assert_done_once(study, attempts=1)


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


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", disk]
    if os.geteuid() != 0 or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small file system")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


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
        assert in_django("print(Study.objects.count())", clinic.environment) == "0"

        study, _ = clinic.upload_and_stall(night_edf)
        fill_disk()
        clinic.gate.unlink()
        failed = clinic.api.finished(study)
        assert failed["status"] == "failed"
        assert "disk is full" in failed["error"]

        ballast.unlink()
        assert clinic.api.request("POST", f"/api/v1/studies/{study}/analyses", json={}).ok
        assert clinic.api.finished(study)["status"] == "done"
