"""After kills at the worst moments, an erased patient's name is in no file."""

import zipfile
from concurrent.futures import ThreadPoolExecutor

import psutil
import requests

from tests.processes.clinic import Clinic
from tests.processes.common import family, frozen, in_django, kill, run, wait_for

NAME = "Erasmustest"
_ERASE = """
from apnea_web.erasure.services import erase_patient
erase_patient(actor=User.objects.get(), patient_id=Patient.objects.get().pk)
"""


def test_no_byte_is_left_by_a_killed_server_or_worker(tmp_path, night_edf):
    night, packed, server = tmp_path / "night.edf", tmp_path / "night.zip", tmp_path / "server"
    content = night_edf.read_bytes()
    night.write_bytes(content[:8] + f"X X X {NAME}".ljust(80).encode() + content[88:])
    with zipfile.ZipFile(packed, "w") as archive:
        archive.write(night, "in-a-zip.edf")
    (server / "tmp").mkdir(parents=True)

    def naming():
        files = (path for path in server.rglob("*") if path.is_file())
        return [str(path) for path in files if NAME[1:].encode() in path.read_bytes()]

    with Clinic(server, TMPDIR=server / "tmp") as clinic:
        patient = clinic.api.add_patient(family_name=NAME)
        stored = clinic.gate.with_suffix(".stored")
        stored.write_text("")
        with ThreadPoolExecutor(1) as pool:
            sending = pool.submit(clinic.api.send, patient, night)
            psutil.Process(int(wait_for(stored.read_text, "the upload to be stored"))).kill()
            assert isinstance(sending.exception(), requests.ConnectionError)
        stored.unlink()
        assert sum("/upload/0" in path for path in naming()) == 1

        run(["apnea-web", "backup", tmp_path / "clinic.zip"], clinic.environment)
        with zipfile.ZipFile(tmp_path / "clinic.zip") as archive:
            assert archive.namelist() == ["manifest.json", "database.jsonl"]

        clinic.upload_and_stall(packed, patient)
        # Frozen, so that no new worker clears up before the erasure does.
        with frozen([psutil.Process(clinic.process.pid)]):
            kill(family(clinic.child("worker")))
            assert any(path.endswith("in-a-zip.edf") for path in naming())
            in_django(_ERASE, clinic.environment)
            assert naming() == []
            clinic.gate.unlink()
