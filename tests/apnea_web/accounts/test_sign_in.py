from datetime import timedelta

import pytest
from auditlog.models import LogEntry
from axes.models import AccessAttempt
from django.urls import reverse
from django.utils import timezone

from tests.apnea_web.cast import PASSWORD

SIGN_IN = reverse("accounts:sign-in")


def sign_in(client, password=PASSWORD, username="technician", query=""):
    return client.post(SIGN_IN + query, {"username": username, "password": password})


@pytest.fixture
def locked_out(client, technician, settings):
    for _ in range(settings.AXES_FAILURE_LIMIT):
        sign_in(client, "wrong")


@pytest.mark.parametrize(
    ("asked", "reached"),
    [("/patients/", "/patients/"), ("//elsewhere.invalid/", "/"), ("nonsense", "/")],
)
def test_sign_in_leads_on_within_the_site(client, technician, asked, reached):
    assert sign_in(client, query=f"?next={asked}").url == reached


def test_sign_ins_are_audited_without_what_was_typed(client, technician):
    sign_in(client, username="a password by mistake")
    sign_in(client, "wrong")
    sign_in(client)
    client.post(reverse("accounts:sign-out"))
    entries = LogEntry.objects.order_by("pk")
    assert [(entry.additional_data["action"], entry.object_pk) for entry in entries] == [
        ("sign-in-failed", ""),
        ("sign-in-failed", str(technician.pk)),
        ("signed-in", str(technician.pk)),
        ("signed-out", str(technician.pk)),
    ]
    assert "mistake" not in str(list(entries.values()))
    assert client.get("/").status_code == 302


def test_a_locked_account_refuses_even_its_password(client, locked_out, physician):
    response = sign_in(client)
    assert response.status_code == 429
    assert "in 15 minutes" in response.text
    assert client.get("/").status_code == 302
    assert sign_in(client, username="physician").url == "/"


def test_a_lock_out_ends_by_itself(client, locked_out):
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in(client).url == "/"


def test_an_administrator_unlocks(client, locked_out, technician, client_of, administrator):
    admin = client_of(administrator)
    assert "Unlock technician" in admin.get(reverse("accounts:users")).text
    page = admin.post(reverse("accounts:unlock", args=[technician.pk]), follow=True)
    assert "Unlock technician" not in page.text
    assert sign_in(client).url == "/"
