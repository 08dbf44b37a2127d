from types import SimpleNamespace

import pyotp
import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from apnea_web.accounts import second_factor
from apnea_web.accounts.models import Clinic, SecondFactor
from apnea_web.accounts.services import set_password
from apnea_web.accounts.views import session
from tests.apnea_web.cast import PASSWORD

OWN, CODE = reverse("accounts:second-factor"), reverse("accounts:code")
SECRET = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=1_800_000_000)
    for module in (second_factor, session):
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: clock.now))
    return clock


@pytest.fixture
def code(clock):
    return lambda offset_s=0, secret=SECRET: pyotp.TOTP(secret).at(clock.now + offset_s)


@pytest.fixture
def recovery_codes(technician, code, clock):
    codes = second_factor.enrol(user=technician, secret=SECRET, code=code())
    clock.now += 3600
    return codes


def after_password(query=""):
    client = Client()
    client.post(f"/sign-in/{query}", {"username": "technician", "password": PASSWORD})
    return client


def is_in(client):
    return client.get("/").status_code == 200


def gets_in(code, client=None):
    client = client or after_password()
    client.post(CODE, {"code": code})
    return is_in(client)


def test_setting_up_takes_the_password_and_a_code(client_of, technician, code):
    client, elsewhere = client_of(technician), client_of(technician)
    right = code(secret=client.get(OWN).context["secret"])
    for wrong in ({"current": "wrong", "code": right}, {"current": PASSWORD, "code": code()}):
        client.post(OWN, wrong)
        assert not SecondFactor.objects.exists()
    codes = client.post(OWN, {"current": PASSWORD, "code": right}).context["codes"]
    assert len(set(codes)) == 10
    assert codes[0][:9] not in str(SecondFactor.objects.values())
    assert (is_in(client), is_in(elsewhere)) == (True, False)


def test_it_takes_both_the_password_and_the_code(recovery_codes, code):
    assert not is_in(after_password())
    assert not gets_in(code(), Client())
    signed_in = after_password().post(f"{CODE}?next=/patients/", {"code": code()})
    assert signed_in.url == "/patients/"


@pytest.mark.parametrize(
    ("offset_s", "works"), [(-60, False), (-30, True), (30, True), (60, False)]
)
def test_a_code_may_be_one_step_off(recovery_codes, code, offset_s, works):
    assert gets_in(code(offset_s)) is works


def test_each_code_works_once(recovery_codes, code):
    for typed in (f"{code()[:3]} {code()[3:]}", recovery_codes[3].upper()):
        assert [gets_in(typed), gets_in(typed)] == [True, False]


@pytest.mark.parametrize(("guesses", "works"), [(4, True), (5, False)])
def test_guesses_lock_the_account_however_often_the_password_is_given(
    recovery_codes, code, guesses, works
):
    waiting = after_password()
    for _ in range(guesses):
        assert not gets_in("é00000")
    assert gets_in(code(), waiting) is works


@pytest.mark.parametrize(("wait_s", "works"), [(300, True), (301, False)])
def test_the_password_is_good_for_five_minutes(recovery_codes, code, clock, wait_s, works):
    client = after_password()
    clock.now += wait_s
    assert gets_in(code(), client) is works


def test_a_new_password_ends_a_sign_in_that_has_begun(recovery_codes, code, technician):
    client = after_password()
    set_password(actor=technician, user=technician, password="another good password")
    assert not gets_in(code(), client)


def test_renewing_and_removing_take_a_code(recovery_codes, code, client_of, technician):
    client = client_of(technician)
    new = client.post(OWN, {"current": PASSWORD, "code": code()}).context["codes"]
    client.post(OWN, {"current": PASSWORD, "code": recovery_codes[0], "remove": ""})
    assert SecondFactor.objects.exists()
    client.post(OWN, {"current": PASSWORD, "code": new[0], "remove": ""})
    assert is_in(client)
    assert is_in(after_password())


@pytest.mark.parametrize("by", ["page", "command"])
def test_a_lost_factor_is_removed(recovery_codes, client_of, administrator, technician, by):
    old = client_of(technician)
    if by == "page":
        client_of(administrator).post(reverse("accounts:reset-second-factor", args=[technician.pk]))
    else:
        call_command("remove_second_factor", "technician")
    assert (is_in(old), is_in(after_password())) == (False, True)


def test_a_clinic_can_require_it(recovery_codes, client_of, technician, physician):
    client = client_of(physician)
    assert is_in(client)
    Clinic.objects.update(requires_second_factor=True)
    assert client.get("/patients/").url == OWN
    assert client.post("/worklist/rows/", headers={"HX-Request": "true"}).status_code == 403
    assert "requires a second factor" in client.get(OWN).text
    assert client.post("/sign-out/").url == "/sign-in/"
    assert is_in(client_of(technician))
