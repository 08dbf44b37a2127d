import pytest
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.urls import reverse

from apnea_web.accounts.models import Token, User
from apnea_web.accounts.tokens import user_for_token

TOKENS = reverse("accounts:tokens")


def test_a_token_is_shown_once_stored_hashed_and_revocable(client_of, administrator, technician):
    admin = client_of(administrator)
    response = admin.post(TOKENS, {"name": "Holter import", "user": technician.pk})
    secret = response.context["secret"]
    assert secret in response.text
    assert secret not in admin.get(TOKENS).text
    assert secret not in str([*Token.objects.values(), Session.objects.get().get_decoded()])
    assert user_for_token(secret) == technician
    token = Token.objects.get()
    assert token.last_used_at
    assert user_for_token(token.sha256) is None
    admin.post(reverse("accounts:revoke-token", args=[token.pk]))
    assert user_for_token(secret) is None


def test_the_command_prints_only_a_token_of_an_active_user(technician, capsys):
    call_command("create_token", "technician")
    [secret] = capsys.readouterr().out.splitlines()
    assert user_for_token(secret) == technician
    User.objects.update(is_active=False)
    assert user_for_token(secret) is None
    for username, cause in [("technician", "deactivated"), ("nobody", "no user")]:
        with pytest.raises(CommandError, match=cause):
            call_command("create_token", username)
