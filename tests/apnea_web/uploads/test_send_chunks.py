import json
import zlib
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone

from apnea_web.storage import walk
from apnea_web.uploads.models import Chunk, Upload
from apnea_web.uploads.services import discard_stale_uploads
from tests.apnea_web.uploads.sending import Sender, small_edf

NIGHT = {"night.edf": small_edf()}


def start(client, files):
    return client.post(reverse("uploads:start"), {"files": json.dumps(files)})


def test_the_same_file_resumes_with_what_has_arrived(client):
    first = Sender(client, NIGHT)
    first.put(1)
    again = Sender(client, NIGHT)
    assert again.url == first.url
    assert again.held["received"] == [{"1": zlib.crc32(first.piece(1))}]


def test_an_upload_belongs_to_its_user(client, client_of, physician):
    mine, theirs = Sender(client, NIGHT), Sender(client_of(physician), NIGHT)
    assert theirs.url != mine.url
    theirs.url = mine.url
    assert theirs.put(0).status_code == 404
    assert theirs.client.delete(mine.url).status_code == 404


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-1], lambda data: data + b"x", lambda data: b"x" + data[1:]],
    ids=["short", "long", "changed"],
)
def test_a_damaged_chunk_is_not_kept(client, damage):
    sender = Sender(client, NIGHT)
    assert sender.put(0, data=damage(sender.piece(0))).json()["code"] == "damaged"
    assert not Chunk.objects.exists()
    assert list(walk()) == []


def test_a_short_chunk_is_refused_even_with_its_own_checksum(client):
    assert Sender(client, NIGHT).put(0, data=b"ab", crc32=zlib.crc32(b"ab")).status_code == 400


def test_a_chunk_can_be_repeated_but_not_replaced(client):
    sender = Sender(client, NIGHT)
    assert [sender.put(0).status_code, sender.put(0).status_code] == [204, 204]
    other = sender.piece(1)
    assert sender.put(0, data=other, crc32=zlib.crc32(other)).json()["code"] == "different-file"
    assert len(list(walk())) == 1


@pytest.mark.parametrize("place", ["0/99", "1/0", f"0/{10**30}"])
def test_a_chunk_outside_the_files_is_refused(client, place):
    url = f"{Sender(client, NIGHT).url}{place}/"
    assert client.put(url, b"", headers={"X-CRC32": "0"}).json()["code"] == "refused"


def test_the_size_limit_is_refused_before_any_byte(client, monkeypatch):
    monkeypatch.setenv("APNEA_MAX_UPLOAD_BYTES", "1000")
    response = start(client, [{"name": "a.dat", "size": 600}, {"name": "a.hea", "size": 401}])
    assert "over the limit" in response.json()["detail"]
    assert not Upload.objects.exists()


@pytest.mark.parametrize(
    "files",
    [
        [],
        {"name": "a"},
        ["a"],
        [{"name": "a", "size": -1}],
        [{"name": "a", "size": 1.5}],
        [{"name": "a", "size": 10**400}],
        [{"name": 1, "size": 1}],
        [{"name": "a", "size": 1}, {"name": "x/A", "size": 1}],
    ],
)
def test_a_garbled_list_of_files_is_refused(client, files):
    assert start(client, files).status_code == 400


def test_dropped_files_are_grouped_into_nights(client):
    files = [{"name": name, "size": 1} for name in ["a.hea", "b.edf", "a.dat", "c.txt"]]
    answer = client.post(reverse("uploads:group"), {"files": json.dumps(files)}).json()
    assert answer["nights"] == [["a.hea", "a.dat"], ["b.edf"], ["c.txt"]]


def test_removing_an_upload_deletes_its_chunks(client):
    assert client.delete(Sender(client, NIGHT).send_all().url).status_code == 204
    assert list(walk()) == []
    assert not Upload.objects.exists()


def test_stale_uploads_and_stray_chunks_are_discarded(client):
    Sender(client, NIGHT).send_all()
    Upload.objects.update(touched_at=timezone.now() - timedelta(hours=25))
    Sender(client, {"fresh.edf": small_edf()}).put(0)
    default_storage.save("uploads/stray/0-0", ContentFile(b"x"))
    discard_stale_uploads()
    assert Upload.objects.get().files[0]["name"] == "fresh.edf"
    assert list(walk()) == [Chunk.objects.get().storage_name]
