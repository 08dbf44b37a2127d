from types import SimpleNamespace

import pytest
from django.urls import reverse

from apnea_web.accounts import idle
from tests.apnea_web.uploads.sending import Sender, small_edf

SESSION = reverse("accounts:session")
HTMX = {"HX-Request": "true", "Referer": "http://testserver/patients/"}
FETCH = {"Sec-Fetch-Mode": "cors"}


@pytest.fixture
def wait(monkeypatch):
    clock = SimpleNamespace(now=1e9)
    monkeypatch.setattr(idle, "time", SimpleNamespace(time=lambda: clock.now))

    def minutes(count):
        clock.now += 60 * count

    return minutes


@pytest.fixture
def client(client_of, technician, wait):
    signed_in = client_of(technician)
    signed_in.get("/")
    return signed_in


@pytest.mark.parametrize(
    ("request_", "keeps_alive"),
    [
        (lambda client: client.get("/patients/"), True),
        (lambda client: client.post(SESSION, headers=FETCH), True),
        (lambda client: client.get(SESSION, headers=FETCH), False),
        (lambda client: client.get("/patients/", headers=HTMX), False),
        (lambda client: client.post(reverse("worklist:rows"), headers=HTMX), False),
    ],
    ids=["a page", "reported use", "asking the time left", "polling", "polling the worklist"],
)
def test_only_the_user_keeps_a_session_alive(client, wait, request_, keeps_alive):
    wait(20)
    assert request_(client).status_code == 200
    wait(20)
    page = client.get("/", follow=True).text
    assert ("<h1>Worklist</h1>" in page) == keeps_alive
    assert ("session was idle" in page) != keeps_alive


def test_a_running_upload_is_activity(client, wait):
    sender = Sender(client, {"night.edf": small_edf()})
    wait(20)
    sender.put(0)
    wait(20)
    assert client.get(SESSION, headers=FETCH).json() == {"remaining_s": 600}


def test_scripts_are_told_that_the_session_has_ended(client, wait):
    wait(31)
    response = client.post(reverse("worklist:rows"), headers=HTMX)
    assert (response.status_code, response["HX-Redirect"]) == (401, "/sign-in/?next=/patients/")
    assert client.get(SESSION, headers=FETCH).status_code == 401


def test_a_late_form_leads_back_to_its_page(client, wait):
    wait(31)
    response = client.post(reverse("uploads:example"), headers={"Referer": "http://testserver/"})
    assert response.url == "/sign-in/?next=/"


@pytest.mark.parametrize(("minutes", "status"), [(29.9, 200), (30, 302)])
def test_a_session_lasts_half_an_idle_hour(client, wait, minutes, status):
    wait(minutes)
    assert client.get("/").status_code == status


@pytest.mark.parametrize(("minutes", "is_alive"), [(29, True), (31, False)])
def test_setting_the_clock_back_lengthens_no_session(client, wait, minutes, is_alive):
    wait(-600)
    client.get(SESSION, headers=FETCH)
    wait(minutes)
    assert (client.get("/patients/").status_code == 200) is is_alive
