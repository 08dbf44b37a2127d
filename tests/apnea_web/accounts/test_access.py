"""Each guard on access, from both sides."""

from datetime import timedelta
from importlib import import_module

import pytest
from axes.models import AccessAttempt
from django.apps import apps
from django.contrib.auth.models import AnonymousUser
from django.test import Client
from django.utils import timezone

from apnea_web.accounts.access import Right, allows
from apnea_web.accounts.models import User
from apnea_web.accounts.services import update_user
from apnea_web.accounts.tokens import create_token, user_for_token
from tests.apnea_web.cast import PASSWORD


def sign_in(password=PASSWORD, username="technician"):
    return Client().post("/sign-in/", {"username": username, "password": password}).status_code


@pytest.mark.parametrize(
    ("user", "rights"),
    [
        (User(role="technician"), {"work"}),
        (User(role="physician"), {"work", "sign", "compare"}),
        (User(role="administrator", is_superuser=True), {"work", "administer", "compare"}),
        (User(role="physician", is_active=False), set()),
        (AnonymousUser(), set()),
    ],
)
def test_each_role_has_its_rights_and_no_others(user, rights):
    assert {right for right in Right if allows(user, right)} == rights


@pytest.mark.parametrize(
    ("failures", "minutes_ago", "status"),
    [(4, 0, 302), (5, 0, 429), (5, 14.9, 429), (5, 15.1, 302)],
)
def test_five_failures_lock_for_a_quarter_of_an_hour(technician, failures, minutes_ago, status):
    for _ in range(failures):
        sign_in("wrong")
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=minutes_ago))
    assert sign_in() == status


def test_an_unknown_name_locks_like_an_account(technician):
    assert [sign_in(username="nobody") for _ in range(5)] == [200] * 4 + [429]
    assert sign_in() == 302


def test_no_field_of_a_failed_attempt_is_stored(client_of, technician):
    sign_in(username="secret one")
    new = {"password": "secret three", "repeated": "secret three"}
    client_of(technician).post("/password/", {"current": "secret two", **new})
    assert AccessAttempt.objects.count() == 2
    assert "secret" not in str(list(AccessAttempt.objects.values()))


@pytest.mark.parametrize(("length", "is_taken"), [(9, False), (10, True)])
def test_a_password_has_ten_characters(client_of, technician, length, is_taken):
    new = "xkq7-vw2pz"[:length]
    form = {"current": PASSWORD, "password": new, "repeated": new}
    client_of(technician).post("/password/", form)
    assert (sign_in(new) == 302) is is_taken


@pytest.mark.parametrize("deactivated", ["never", "on the page", "by an earlier release"])
def test_reactivating_revives_no_session_and_no_token(
    client_of, administrator, technician, deactivated
):
    def save(is_active):
        person = {"first_name": "", "last_name": "", "role": "technician"}
        update_user(actor=administrator, user_id=technician.pk, is_active=is_active, **person)

    client, token = client_of(technician), create_token(actor=None, user=technician, name="test")
    if deactivated == "on the page":
        save(is_active=False)
    elif deactivated != "never":
        User.objects.filter(pk=technician.pk).update(is_active=False)
    assert (user_for_token(token) == technician) is (deactivated == "never")
    save(is_active=True)
    assert (user_for_token(token) == technician) is (deactivated == "never")
    assert (client.get("/").status_code == 200) is (deactivated == "never")
    assert sign_in() == 302


def test_an_upgrade_forgets_what_release_0_1_0_stored(technician):
    for name in ("technician", "secret one"):
        AccessAttempt.objects.create(username=name, post_data="secret two", failures_since_start=1)
    import_module("apnea_web.accounts.migrations.0006_forget_failed_sign_ins").forget(apps, None)
    assert list(AccessAttempt.objects.values_list("username", "post_data")) == [("technician", "")]
