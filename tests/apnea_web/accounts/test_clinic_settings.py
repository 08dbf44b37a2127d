from datetime import UTC, datetime

import pytest
from django.urls import reverse

from apnea_web.accounts.models import Clinic
from apnea_web.studies.models import Study


def save(client, **fields):
    return client.post(reverse("accounts:clinic"), {"paper": "a4", **fields})


@pytest.mark.parametrize(
    ("system", "is_taken"),
    [
        ("https://clinic.example/mrn", True),
        ("urn:oid:2.999.1", True),
        ("urn:oid:two", False),
        ("2.999.1", False),
        ("https://clinic.example/record numbers", False),
    ],
)
def test_the_identifier_system_is_a_uri(client_of, administrator, system, is_taken):
    save(client_of(administrator), identifier_system=system)
    assert Clinic.current().identifier_system == (system if is_taken else "")


def test_phrases_stand_one_a_line(client_of, administrator):
    save(client_of(administrator), phrases=" Refer for PSG. \r\n\r\nRepeat.\r\nRefer for PSG.")
    assert Clinic.current().phrase_list == ["Refer for PSG.", "Repeat."]


@pytest.mark.parametrize(
    ("chosen", "shown"), [("", "23:30"), ("Asia/Tokyo", "08:30"), ("Mars/Olympus", "23:30")]
)
def test_times_are_shown_in_the_clinics_zone(
    client_of, administrator, upload, night_edf, chosen, shown
):
    upload(night_edf)
    Study.objects.update(created_at=datetime(2025, 3, 1, 23, 30, tzinfo=UTC))
    client = client_of(administrator)
    save(client, time_zone=chosen)
    assert shown in client.get(reverse("worklist:home")).text
    assert shown.encode() in client.post(reverse("worklist:csv")).getvalue()
