import pytest
from django.urls import reverse

from apnea_web.accounts.models import Clinic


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
