import os
import sys
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.db.models import F

from apnea_web.erasure.services import erase_patient
from apnea_web.inbox import rounds
from apnea_web.inbox.models import LastRound, Sighting
from apnea_web.storage import walk
from apnea_web.studies.models import Study, StudyFile
from apnea_web.uploads.models import Chunk, Upload
from apnea_web.uploads.services import discard_upload
from tests.apnea_web.uploads.sending import small_edf

OWN = {"code": "T-001", "birthdate": date(1960, 5, 17)}
SETTLE_S, WAIT_S = 30, 60


@pytest.fixture
def inbox(patient, settings, tmp_path):
    settings.INBOX = tmp_path / "inbox"
    settings.INBOX.mkdir()
    return settings.INBOX


def rounds_after(*pauses_s):
    for pause_s in pauses_s:
        Sighting.objects.update(since=F("since") - timedelta(seconds=pause_s))
        rounds.make_round()


def take_all():
    rounds_after(0, SETTLE_S, WAIT_S)


def names_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def waiting():
    return sorted(name for upload in Upload.objects.waiting() for name in upload.file_names)


def stored(study):
    contents = []
    for row in study.files.order_by("name"):
        with default_storage.open(row.storage_name) as file:
            contents.append(file.read())
    return contents


def test_a_known_patients_night_settles_waits_and_is_analysed_once(inbox, patient):
    night = small_edf(**OWN)
    (inbox / "night.edf").write_bytes(night)
    rounds_after(0, SETTLE_S - 5)
    assert waiting() == []
    rounds_after(5, WAIT_S - 5)
    assert (waiting(), names_in(inbox)) == (["night.edf"], ["night.edf"])
    rounds_after(5)
    study = patient.studies.get()
    assert (stored(study), study.status, names_in(inbox)) == ([night], "queued", [])
    assert not study.created_by.is_active

    for name in ("night.edf", "again.edf"):
        (inbox / name).write_bytes(night)
    take_all()
    assert (Study.objects.count(), waiting(), names_in(inbox)) == (1, [], [])


def test_what_is_in_doubt_waits_on_the_page_until_a_person_deletes_it(inbox, client_of, technician):
    files = {
        "born-later.edf": small_edf(seed=1, **OWN | {"birthdate": date(1960, 5, 18)}),
        "broken.edf": b"",
        "number-only.edf": small_edf(seed=2, code="T-001"),
    }
    for name, content in files.items():
        (inbox / name).write_bytes(content)
    take_all()
    rounds_after(10**6)
    assert not Study.objects.exists()
    assert waiting() == names_in(inbox) == list(files)
    assert "is empty" in client_of(technician).get("/uploads/new/").text
    assert "See which are waiting" in client_of(technician).get("/").text

    for upload in Upload.objects.all():
        discard_upload(upload)
    rounds_after(0)
    assert names_in(inbox) == waiting() == []


def test_a_nights_files_wait_for_each_other(inbox, patient):
    first, second = (
        small_edf(seed=n, start=datetime(2026, 3, 2, 23, 0, 20 * n), **OWN) for n in (0, 1)
    )
    (inbox / "1.edf").write_bytes(first)
    rounds_after(0, SETTLE_S)
    for size in (1000, 2000, len(second)):
        (inbox / "2.edf").write_bytes(second[:size])
        rounds_after(WAIT_S)
    rounds_after(SETTLE_S, WAIT_S)
    assert stored(patient.studies.get()) == [first, second]


@pytest.mark.parametrize(("waits", "count"), [(9, 0), (10, 1)])
def test_a_file_that_never_settles_holds_up_a_night_for_ten_waits(inbox, waits, count):
    (inbox / "night.edf").write_bytes(small_edf(**OWN))
    (inbox / "other.edf.part").write_bytes(small_edf(seed=1))
    rounds_after(0, SETTLE_S, waits * WAIT_S)
    assert (Study.objects.count(), LastRound.objects.get().arriving_count) == (count, 1)


def test_a_writer_that_pauses_for_long_makes_one_whole_study(inbox, patient):
    night = small_edf(**OWN)
    (inbox / "night.edf").write_bytes(night[:-1000])
    take_all()
    assert (waiting(), Study.objects.count()) == (["night.edf"], 0)
    with (inbox / "night.edf").open("ab") as file:
        file.write(night[-1000:])
    take_all()
    assert (stored(patient.studies.get()), waiting()) == ([night], [])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_a_file_that_is_open_in_its_writer_is_left_alone(inbox):
    with (inbox / "night.edf").open("wb", buffering=0) as file:
        file.write(small_edf(**OWN))
        take_all()
        assert not Upload.objects.exists()
    take_all()
    assert Study.objects.count() == 1


def test_another_night_under_the_same_name_replaces_no_waiting_one(inbox):
    for seed in (0, 1):
        (inbox / "export.edf").write_bytes(small_edf(seed=seed))
        take_all()
    assert waiting() == ["export.edf"] * 2


def test_nothing_is_removed_whose_stored_copy_is_damaged(inbox, client_of, technician):
    for _ in range(2):
        (inbox / "night.edf").write_bytes(small_edf(**OWN))
        take_all()
        Path(default_storage.path(StudyFile.objects.get().storage_name)).write_bytes(b"rot")
    assert names_in(inbox) == ["night.edf"]
    assert "night.edf: Its study" in client_of(technician).get("/uploads/new/").text


def test_a_waiting_night_that_has_lost_a_chunk_is_stored_again(inbox):
    (inbox / "night.edf").write_bytes(small_edf())
    take_all()
    Chunk.objects.all().delete()
    rounds_after(0)
    assert Chunk.objects.count() == 1


def test_what_cannot_be_taken_or_removed_is_shown_and_not_taken_twice(inbox, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    (inbox / "night.edf").write_bytes(small_edf(**OWN))
    (inbox / "link.edf").symlink_to(inbox / "night.edf")
    (inbox / "huge.edf").write_bytes(bytes(10_001))
    monkeypatch.setenv("APNEA_MAX_UPLOAD_BYTES", "10000")
    monkeypatch.setattr(rounds.Arrival, "remove", refuse)
    take_all()
    discard_upload(Upload.objects.waiting().get())
    rounds_after(10**6, 10**6)
    link, huge, night = LastRound.objects.get().problems
    assert link.startswith("link.edf: It is a link")
    assert huge.startswith("huge.edf: It is too large")
    assert "cannot be removed: Permission denied" in night
    assert (Study.objects.count(), waiting()) == (1, [])


def test_an_inbox_that_is_away_or_unwatched_is_shown(inbox, client_of, technician):
    client = client_of(technician)
    assert "No worker has looked" in client.get("/uploads/new/").text
    rounds_after(0)
    assert "inbox" not in client.get("/").text
    inbox.rmdir()
    rounds_after(0)
    assert "Exports may be stuck" in client.get("/").text
    assert "The folder cannot be opened" in client.get("/uploads/new/").text


def test_a_clock_that_is_set_back_holds_up_no_file(inbox):
    (inbox / "night.edf").write_bytes(small_edf(**OWN))
    rounds_after(0, -(10**6), SETTLE_S, WAIT_S)
    assert Study.objects.count() == 1


def test_an_empty_folder_goes_after_a_day(inbox):
    for name, hours in (("new", 23), ("old", 25)):
        (inbox / name).mkdir()
        os.utime(inbox / name, (0, datetime.now().timestamp() - 3600 * hours))
    rounds_after(0)
    assert [path.name for path in inbox.iterdir()] == ["new"]


def test_erasure_takes_the_patients_files_and_no_others(inbox, patient, administrator, upload):
    (inbox / "waiting.edf").write_bytes(small_edf(seed=1, code="T-001"))
    (inbox / "other.edf").write_bytes(small_edf(seed=2, code="S-9", start=datetime(2026, 1, 1)))
    take_all()
    (inbox / "Testpatient Alpha").mkdir()
    (inbox / "Testpatient Alpha" / "new.edf.part").write_bytes(small_edf(seed=3, **OWN))
    (inbox / "copy.edf").write_bytes(small_edf(seed=4))
    (inbox / "unnamed.edf").write_bytes(small_edf(seed=5))
    upload(inbox / "copy.edf")

    assert not erase_patient(actor=administrator, patient_id=patient.pk).in_inbox
    assert sorted(path.name for path in inbox.iterdir()) == ["other.edf", "unnamed.edf"]
    assert (waiting(), len(list(walk()))) == (["other.edf"], 1)


def test_erasure_says_when_the_inbox_may_hold_more(inbox, patient, administrator, client_of):
    inbox.rmdir()
    page = client_of(administrator).post(
        f"/patients/{patient.pk}/erase/", {"record_number": "T-001"}, follow=True
    )
    assert "the inbox may still hold files" in page.text
