import pytest
from django.urls import reverse

from apnea_web.accounts.models import Clinic, User
from tests.apnea_web.cast import PASSWORD

NEW_PASSWORD = {"password": "quite another phrase", "repeated": "quite another phrase"}


@pytest.fixture
def admin(client_of, administrator):
    return client_of(administrator)


def edit(client, user, **form):
    return client.post(reverse("accounts:edit-user", args=[user.pk]), form, follow=True)


def test_a_user_is_added_once(admin):
    form = {"username": "new", "role": "physician", **NEW_PASSWORD}
    admin.post(reverse("accounts:new-user"), form)
    user = User.objects.get(username="new", role="physician")
    assert user.check_password(NEW_PASSWORD["password"])
    again = admin.post(reverse("accounts:new-user"), form | {"username": "NEW"})
    assert "already exists" in again.text


@pytest.mark.parametrize(
    "form", [{"role": "physician", "is_active": "on"}, {"role": "administrator"}]
)
def test_the_last_administrator_cannot_be_lost(admin, administrator, technician, form):
    edit(admin, technician, role="administrator")
    assert "last administrator" in edit(admin, administrator, **form).text
    assert User.objects.get(role="administrator", is_active=True) == administrator

    edit(admin, technician, role="administrator", is_active="on")
    assert edit(admin, administrator, **form).status_code == 200
    assert User.objects.get(role="administrator", is_active=True) == technician


def test_deactivating_ends_a_session(admin, client_of, technician):
    theirs = client_of(technician)
    edit(admin, technician, role="technician")
    assert theirs.get("/").status_code == 302


def test_a_reset_password_ends_a_session(admin, client_of, technician):
    theirs = client_of(technician)
    admin.post(reverse("accounts:reset-password", args=[technician.pk]), NEW_PASSWORD)
    assert theirs.get("/").status_code == 302


def test_ones_own_password_needs_the_current_one(client_of, technician):
    here, elsewhere, url = (
        client_of(technician),
        client_of(technician),
        reverse("accounts:password"),
    )
    assert "not your current" in here.post(url, {"current": "wrong", **NEW_PASSWORD}).text
    assert elsewhere.get("/").status_code == 200
    here.post(url, {"current": PASSWORD, **NEW_PASSWORD})
    assert (here.get("/").status_code, elsewhere.get("/").status_code) == (200, 302)


def test_the_clinics_settings_are_saved(admin):
    for name in ("Test Clinic", "Renamed Clinic"):
        admin.post(reverse("accounts:clinic"), {"name": name, "paper": "us-letter"})
    assert list(Clinic.objects.values_list("name", "paper")) == [("Renamed Clinic", "us-letter")]
