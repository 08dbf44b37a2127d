"""Nights from the inbox, and what erasure does to unfinished uploads."""

from datetime import date, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from apnea_web.erasure.services import erase_patient
from apnea_web.errors import Refused
from apnea_web.storage import walk
from apnea_web.studies.models import Study
from apnea_web.uploads import chunks, waiting
from apnea_web.uploads.erasing import may_be_of
from apnea_web.uploads.models import Upload
from apnea_web.uploads.services import discard_stale_uploads, finish_upload
from apnea_web.uploads.waiting import certain_patient, hold_files, waiting_nights
from tests.analysis.recording import text_files as made
from tests.apnea_web.patients.records import add_patient
from tests.apnea_web.uploads.sending import Sender, small_edf

BORN = date(1960, 5, 17)


@pytest.fixture
def hold(db, tmp_path):
    def held(content, name="night.edf"):
        (tmp_path / name).write_bytes(content)
        return hold_files([tmp_path / name])

    return held


def test_a_night_is_held_once_waits_for_any_user_and_is_not_taken_again(hold, client, patient):
    edf = small_edf(code="N-9")
    upload = hold(edf)
    assert hold(edf, "again.edf") == upload
    Upload.objects.update(touched_at=timezone.now() - timedelta(days=30))
    discard_stale_uploads()
    assert "night.edf" in client.get(reverse("uploads:new")).text

    url = reverse("uploads:finish", args=[upload.pk])
    warnings = client.post(url, {"patient": patient.pk}).json()["warnings"]
    assert Upload.objects.get().patient is None
    client.post(url, {"patient": patient.pk, "accepted": warnings})
    assert (Study.objects.get().sha256, waiting_nights()) == (upload.sha256, [])
    Upload.objects.all().delete()
    assert hold(edf) is None


def test_a_half_stored_night_does_not_wait_and_is_completed_by_the_next_try(hold, monkeypatch):
    store_chunk = chunks.store_chunk

    def killed_after_one(**chunk):
        store_chunk(**chunk)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(chunks, "store_chunk", killed_after_one)
        hold(small_edf())
    assert waiting_nights() == []
    upload = hold(small_edf())
    assert waiting_nights() == [[upload]] == [list(Upload.objects.all())]


def test_a_file_that_changes_while_it_is_stored_is_not_held(hold, monkeypatch):
    monkeypatch.setattr(waiting, "_checksum", lambda path: "of earlier bytes")
    with pytest.raises(Refused, match="changed"):
        hold(small_edf())
    assert (Upload.objects.count(), list(walk())) == (0, [])


def test_what_cannot_be_read_is_shown_with_its_cause_until_deleted(hold, client, monkeypatch):
    empty = hold(b"", "empty.edf")
    monkeypatch.setenv("APNEA_MAX_UPLOAD_BYTES", "1000")
    large = hold(small_edf())
    assert (empty.holds_files, large.holds_files, list(walk())) == (True, False, [])
    page = client.get(reverse("uploads:new")).text
    assert "empty.edf is empty" in page
    assert "over the limit" in page
    client.delete(reverse("uploads:discard", args=[empty.pk]))
    assert waiting_nights() == [[large]]


@pytest.mark.parametrize(
    ("subject", "is_certain"),
    [
        ({"code": "T-001", "birthdate": BORN}, True),
        ({"code": "T-001"}, False),
        ({"code": "T-001", "birthdate": date(1960, 5, 18)}, False),
        ({"code": "T-002", "birthdate": BORN}, False),
        ({"code": "T-001", "birthdate": BORN, "name": "Sampleton_Beta"}, False),
    ],
)
def test_only_number_and_birth_date_make_a_patient_certain(hold, patient, subject, is_certain):
    assert certain_patient([hold(small_edf(**subject))]) == (patient if is_certain else None)


@pytest.mark.parametrize(("fast_s", "is_certain"), [(0, True), (3600, False)])
def test_a_nameless_oximeter_goes_along_only_on_the_same_clock(
    hold, patient, technician, fast_s, is_certain
):
    hold(small_edf(code="T-001", birthdate=BORN, start=made.START))
    hold(made.oximeter_csv(made.intervals_ms(), fast_s=fast_s), "o2.csv")
    [night] = waiting_nights()
    assert (certain_patient(night) == patient) == is_certain
    finish_upload(
        upload=night[0], joined=[night[1].pk], actor=technician, patient=patient, options={}
    )
    assert Study.objects.get().files.count() == 2


def test_erasure_takes_a_patients_waiting_nights_and_spares_others(
    hold, patient, administrator, tmp_path
):
    hold(small_edf(seed=1, code="T-001"), "a.edf")
    hold(small_edf(seed=2, name="Testpatient_Alpha"), "b.edf")
    hold(b"damaged", "T-001.edf")
    spared = {
        hold(small_edf(seed=3), "nameless.edf"),
        hold(small_edf(seed=4, code="N-9"), "Testpatient.edf"),
        hold(small_edf(seed=5, name="Testpatient_Alpha", birthdate=date(1990, 1, 1)), "c.edf"),
    }
    assert may_be_of(patient, [tmp_path / "a.edf"])
    assert not may_be_of(patient, [tmp_path / "c.edf"])
    erase_patient(actor=administrator, patient_id=patient.pk)
    assert set(Upload.objects.all()) == spared


def test_an_upload_that_copies_an_erased_recording_is_not_kept(client, patient, administrator):
    other = add_patient()
    Sender(client, {"night.edf": small_edf()}).send_all().finish(patient)
    Sender(client, {"copy.edf": small_edf()}, other).send_all().check(other)
    Sender(client, {"own.edf": small_edf(seed=1)}, other).send_all().check(other)
    erase_patient(actor=administrator, patient_id=patient.pk)
    kept = Upload.objects.get()
    assert kept.file_names == ["own.edf"]
    assert set(walk()) == set(kept.chunks.values_list("storage_name", flat=True))
