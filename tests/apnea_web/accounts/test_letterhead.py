import io

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from apnea_web.accounts.logo import read_logo
from apnea_web.accounts.models import Clinic
from apnea_web.operations.checking import check_storage


def picture(size=(60, 20), kind="PNG", mode="RGB"):
    content = io.BytesIO()
    Image.new(mode, size).save(content, kind)
    return content.getvalue()


@pytest.fixture
def save(client_of, administrator):
    def post(logo=None, **fields):
        files = {"new_logo": SimpleUploadedFile("logo.png", logo)} if logo else {}
        address = reverse("accounts:clinic")
        return client_of(administrator).post(address, {"paper": "a4"} | files | fields, follow=True)

    return post


@pytest.mark.parametrize(
    ("logo", "size"),
    [
        (picture() + b"appended", (60, 20)),
        (picture(kind="JPEG", mode="CMYK"), (60, 20)),
        (picture((4000, 40)), (900, 9)),
        (picture().ljust(2 * 2**20), (60, 20)),
    ],
    ids=["png", "jpeg", "widest", "largest"],
)
def test_a_logo_is_stored_as_its_pixels_alone(save, logo, size):
    assert "The present logo" in save(logo).text
    stored = read_logo(Clinic.current())
    assert Image.open(io.BytesIO(stored), formats=["PNG"]).size == size
    assert b"appended" not in stored


@pytest.mark.parametrize(
    ("logo", "cause"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "no PNG or JPEG"),
        (picture(kind="GIF"), "no PNG or JPEG"),
        (picture()[:45], "damaged"),
        (picture((4001, 1)), "4,000 pixels"),
        (picture().ljust(2 * 2**20 + 1), "larger than 2 MB"),
    ],
    ids=["svg", "gif", "cut", "wide", "large"],
)
def test_a_bad_logo_is_refused_with_its_cause(save, logo, cause):
    assert cause in save(logo).text
    assert Clinic.current().logo is None


def test_a_logo_stays_until_it_is_removed(save):
    save(picture())
    save(name="Renamed")
    assert read_logo(Clinic.current())
    save(remove_logo="on")
    assert read_logo(Clinic.current()) is None
    assert check_storage().faults == []


def test_a_damaged_logo_is_told(save):
    save(picture())
    with default_storage.open(Clinic.current().logo.storage_name, "wb") as stored:
        stored.write(picture((1, 1)))
    assert "missing or damaged" in save().text
    assert [fault.kind for fault in check_storage().faults] == ["damaged"]


@pytest.mark.parametrize(("typed", "kept"), [("a\r\n\r\n b\nc\nd", "a\nb\nc\nd"), ("a\n" * 5, "")])
def test_an_address_has_up_to_four_lines(save, typed, kept):
    save(address=typed)
    assert Clinic.current().address == kept
