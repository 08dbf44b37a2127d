import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from apnea_web.accounts.first_run import create_first_administrator, setup_path
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from tests.apnea_web.cast import PASSWORD

FORM = {"username": "first", "password": PASSWORD, "repeated": PASSWORD}

pytestmark = pytest.mark.django_db


def test_the_link_signs_the_administrator_in_and_dies(client, capsys):
    call_command("setup_link")
    path = capsys.readouterr().out.strip()
    assert not User.objects.exists()
    assert "<h1>Worklist</h1>" in client.post(path, FORM, follow=True).text
    assert client.post(path, FORM | {"username": "second"}).status_code == 404
    assert User.objects.get().role == "administrator"
    assert setup_path() is None
    with pytest.raises(CommandError, match="already"):
        call_command("setup_link")


def test_the_link_is_secret(client, settings):
    path = setup_path()
    assert path not in client.get("/", follow=True).text
    assert client.post(reverse("accounts:set-up", args=["é"]), FORM).status_code == 404
    settings.SECRET_KEY = "another installation's secret key"
    assert client.post(path, FORM).status_code == 404


@pytest.mark.parametrize(
    "changes",
    [{"repeated": "something else"}, {"password": "short", "repeated": "short"}, {"username": ""}],
)
def test_a_bad_form_leaves_the_link_alive(client, changes):
    assert client.post(setup_path(), FORM | changes).context["form"].errors
    assert setup_path()


def test_the_loser_of_a_race_is_refused(administrator):
    with pytest.raises(Refused):
        create_first_administrator(username="second", password=PASSWORD)
