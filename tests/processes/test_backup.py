"""Backup and restore, and the data that earlier releases stored."""

import json
import shutil
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

from tests.processes.common import clean_environment, in_django, run
from tests.processes.snapshot import snapshot

RELEASES = sorted((Path(__file__).parents[1] / "releases").glob("[0-9]*"))
# Opens all that a user can open, and prints what must have stayed the same.
_OPEN_ALL = """
import hashlib, json
from django.test import Client
from apnea_web.reports.exports import EXPORTS
from apnea_web.studies.services import analyse_again
from apnea_web.studies.runner import run_analysis
client = Client(headers={"Host": "localhost"})
client.post("/sign-in/", {"username": "physician", "password": "simulated clinic"})
found = {}
for study in Study.objects.all():
    base = f"/studies/{study.pk}/"
    paths = [""]
    if study.current_analysis:
        paths += ["night/", "window/?start_s=60&length_s=60&strip_s=60"]
        paths += [f"exports/{name}" for name in EXPORTS]
    assert [client.get(base + path).status_code for path in paths] == [200] * len(paths)
    result = client.get(base + "exports/result.json").json() if study.current_analysis else None
    pdfs = [client.get(f"{base}reports/{r.version}.pdf").content for r in study.reports.all()]
    found[str(study.pk)] = {
        "result": result and [result["decision"], result["ahi"], result["scored_minutes"]],
        "labels": result and "".join(minute["label"][0] for minute in result["minutes"]),
        "signed": [hashlib.sha256(pdf).hexdigest() for pdf in pdfs],
        "details": [study.indication, study.bmi, study.epworth, str(study.corrected_start)],
        "hand_off": [study.is_ready, study.ready_note, study.void_reason],
        "references": [[each.ahi, len(each.events)] for each in study.references.all()],
    }
for path in ("/", "/patients/", *(f"/patients/{each.pk}/" for each in Patient.objects.all())):
    assert client.get(path).status_code == 200
study = Study.objects.filter(signed_report=None).exclude(current_analysis=None).first()
job = analyse_again(study_id=study.pk, actor=User.objects.first(), options={"model": "clinic"})
run_analysis(job.pk)
assert Analysis.objects.get(pk=job.pk).status == "done"
print(json.dumps(found, indent=1, sort_keys=True))
"""


def open_all(environment):
    return json.loads(in_django(_OPEN_ALL, environment))


def assert_opens_whole(release, environment):
    """An earlier release noted fewer things of each study."""
    expected, found = json.loads((release / "expected.json").read_text()), open_all(environment)
    assert {key: {name: found[key][name] for name in expected[key]} for key in found} == expected


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    """Gives a release's data folder after its upgrade, which is run once for all tests."""

    @cache
    def upgraded(release):
        folder = tmp_path_factory.mktemp("upgraded")
        with zipfile.ZipFile(release / "data-folder.zip") as archive:
            archive.extractall(folder)
        run(["apnea-web", "manage", "migrate"], clean_environment(APNEA_DATA_DIR=folder))
        return folder

    def copy(release, folder):
        return clean_environment(APNEA_DATA_DIR=shutil.copytree(upgraded(release), folder))

    return copy


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_releases_data_folder_and_its_backup_open_whole(release, unpacked, tmp_path):
    folder = unpacked(release, tmp_path / "folder")
    assert_opens_whole(release, folder)
    assert "all whole" in run(["apnea-web", "check"], folder).stdout
    restored = clean_environment(APNEA_DATA_DIR=tmp_path / "restored")
    run(["apnea-web", "restore", release / "backup.zip"], restored)
    assert_opens_whole(release, restored)


def test_a_restored_clinic_equals_the_original(unpacked, tmp_path):
    original, archive = unpacked(RELEASES[-1], tmp_path / "original"), tmp_path / "clinic.zip"
    restored = clean_environment(APNEA_DATA_DIR=tmp_path / "restored")
    run(["apnea-web", "backup", archive], original)
    assert "never overwrites" in run(["apnea-web", "restore", archive], original, status=2).stderr

    damaged = bytearray(archive.read_bytes())
    damaged[len(damaged) // 2] ^= 0xFF
    (tmp_path / "damaged.zip").write_bytes(damaged)
    refused = run(["apnea-web", "restore", tmp_path / "damaged.zip"], restored, status=2)
    assert "is damaged" in refused.stderr

    run(["apnea-web", "restore", archive], restored)
    expected = snapshot(original)
    assert len(expected["rows"]["reports.Report"]) == 4
    assert snapshot(restored) == expected


def test_without_its_files_a_clinic_is_neither_backed_up_nor_restored(unpacked, tmp_path):
    original, archive = unpacked(RELEASES[0], tmp_path / "original"), tmp_path / "clinic.zip"
    restored = clean_environment(APNEA_DATA_DIR=tmp_path / "restored")
    (tmp_path / "original" / "files").rename(tmp_path / "unmounted")
    assert "reports/1.pdf" in run(["apnea-web", "backup", archive], original, status=2).stderr
    assert not archive.exists()
    run(["apnea-web", "backup", archive, "--despite-faults"], original, status=1)
    assert (
        "Nothing was restored" in run(["apnea-web", "restore", archive], restored, status=2).stderr
    )
    run(["apnea-web", "restore", archive, "--despite-faults"], restored, status=1)
    assert "missing: " in run(["apnea-web", "check"], restored, status=1).stdout


def test_a_clinic_on_a_full_disk_is_checked_and_backed_up_to_another(
    unpacked, tmp_path, small_disk
):
    clinic = unpacked(RELEASES[-1], small_disk / "data")
    with (small_disk / "ballast").open("wb", buffering=0) as ballast, suppress(OSError):
        while True:
            ballast.write(bytes(2**16))
    checked = run(["apnea-web", "check"], clinic)
    assert "all whole" in checked.stdout
    assert "is full" in checked.stderr
    run(["apnea-web", "backup", tmp_path / "clinic.zip"], clinic)
    with zipfile.ZipFile(tmp_path / "clinic.zip") as archive:
        assert archive.read("database.jsonl").count(b'["reports.report"') == 4
    refused = run(["apnea-web", "backup", small_disk / "clinic.zip"], clinic, status=2)
    assert "Traceback" not in refused.stderr
