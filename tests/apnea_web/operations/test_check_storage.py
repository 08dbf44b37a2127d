import uuid
from datetime import timedelta
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from apnea_web.errors import Refused
from apnea_web.operations.checking import check_storage
from apnea_web.operations.models import LastRun
from apnea_web.storage import walk
from apnea_web.studies.models import Analysis, Reservation
from tests.apnea_web.uploads.sending import Sender, small_edf


def found(**options):
    return [str(fault) for fault in check_storage(**options).faults]


def store(name):
    return default_storage.save(name, ContentFile(b"left over"))


@pytest.mark.parametrize("has_checksums", [True, False], ids=["now", "release 0.1.0"])
def test_each_stored_file_is_verified(study, sign, has_checksums):
    sign()
    if not has_checksums:
        Analysis.objects.update(signals_checksums={})
    assert found() == []
    for ending in ("/upload/0", "/reports/1.pdf", "/3.npz", "/night.npz", "/index.json"):
        [name] = [name for name in walk() if name.endswith(ending)]
        path = Path(default_storage.path(name))
        whole = path.read_bytes()
        path.write_bytes(whole[: len(whole) // 2] + b'"' + whole[len(whole) // 2 :])
        assert f"damaged: {name}" in found()
        path.unlink()
        assert f"missing: {name}" in found()
        path.write_bytes(whole)
    assert found() == []


def test_a_missing_file_gets_a_page_that_says_so(study, sign, client_of, physician):
    default_storage.delete(sign().pdf_storage_name)
    default_storage.delete(f"{study.signals_prefix}/night.npz")
    for path in ("reports/1.pdf", "exports/report.pdf", "night/"):
        page = client_of(physician).get(
            f"/studies/{study.pk}/{path}", headers={"Accept": "text/html"}
        )
        assert page.status_code in (409, 410)
        assert " missing" in page.text


def test_orphans_are_named_and_deleted_only_when_asked(client_of, technician, patient):
    Sender(client_of(technician), {"night.edf": small_edf()}).send_all()
    under_way = Reservation.objects.create(study_id=uuid.uuid4(), patient=patient)
    store(f"{under_way.storage_prefix}/upload/0")
    kept = set(walk())
    orphan = store(f"studies/{uuid.uuid4()}/upload/0")
    assert found() == found() == [f"orphaned: {orphan}"]
    assert found(delete_orphans=True) == []
    assert set(walk()) == kept


def test_another_databases_nights_are_not_deleted(technician):
    name = store(f"studies/{uuid.uuid4()}/signals/1-1/0.npz")
    with pytest.raises(Refused, match="may not belong"):
        check_storage(delete_orphans=True)
    assert default_storage.exists(name)


@pytest.mark.parametrize(("minutes", "is_kept"), [(59, True), (61, False)])
def test_an_interrupted_upload_goes_after_an_hour(technician, patient, minutes, is_kept):
    begun = timezone.now() - timedelta(minutes=minutes)
    killed = Reservation.objects.create(study_id=uuid.uuid4(), patient=patient, created_at=begun)
    name = store(f"{killed.storage_prefix}/upload/0")
    assert found() == []
    assert default_storage.exists(name) is is_kept


def test_the_administrator_sees_the_last_check_and_the_backups_age(client_of, administrator):
    client = client_of(administrator)
    LastRun.note(LastRun.Kind.BACKUP, is_clean=True, summary="")
    for days, is_warned in ((6.9, False), (7.1, True)):
        LastRun.objects.update(finished_at=timezone.now() - timedelta(days=days))
        assert ("The last backup is" in client.get("/users/").text) is is_warned
    store("stray")
    check_storage()
    assert "found faults" in client.get("/users/").text
    page = client.get("/storage/").text
    assert "1 orphaned" in page
    assert "1\xa0week ago" in page
