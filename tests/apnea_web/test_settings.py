import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured

from apnea_web import settings

S3 = {"S3_BUCKET": "nights", "S3_ACCESS_KEY": "test", "S3_SECRET_KEY": "test"}


@pytest.fixture
def read(monkeypatch):
    def with_variables(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"APNEA_{name}", value)
        return runpy.run_path(settings.__file__)

    return with_variables


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("HTTPS", "ture"),
        ("ALLOWED_HOSTS", "a.example b.example"),
        ("ALLOWED_HOSTS", "https://a.example"),
        ("ALLOWED_HOSTS", "a.example:8000"),
        ("TIME_ZONE", "Europe/Dubln"),
        ("TIME_ZONE", "Europe"),
        ("DATABASE_URL", "postgress://user:hidden@host/name"),
        ("DATABASE_URL", "postgres://user:hidden@host:port/name"),
        ("BROKER_URL", "host:6379"),
        ("S3_ENDPOINT_URL", "s3.example"),
        ("IDLE_MINUTES", "0"),
        ("LOCKOUT_MINUTES", "9" * 30),
        ("TIMEOUT_SECONDS", "20s"),
        ("SECRET_KEY", "hidden"),
        ("MAX_HOURS", "-1"),
        pytest.param("INBOX", str(settings.DATA_DIR.parent), id="INBOX-around-the-data"),
        pytest.param("INBOX", str(settings.DATA_DIR / "files" / "studies"), id="INBOX-in-the-data"),
    ],
)
def test_a_bad_value_is_refused_by_name(read, name, value):
    with pytest.raises(ImproperlyConfigured, match=f"APNEA_{name}") as refusal:
        read(**{name: value})
    assert "hidden" not in str(refusal.value)


@pytest.mark.parametrize("missing", S3)
def test_half_of_the_s3_settings_is_refused(read, missing):
    with pytest.raises(ImproperlyConfigured, match=f"APNEA_{missing}"):
        read(**S3 | {missing: ""})


@pytest.mark.parametrize(
    ("value", "is_on"), [("True ", True), ("1", True), ("no", False), ("", False)]
)
def test_a_flag_is_understood(read, value, is_on):
    assert read(HTTPS=value).get("SESSION_COOKIE_SECURE", False) is is_on


def test_hosts_lose_their_spaces(read):
    found = read(ALLOWED_HOSTS="a.example, .B.example ,", HTTPS="true")
    assert found["ALLOWED_HOSTS"][:3] == ["a.example", ".b.example", "localhost"]
    assert found["CSRF_TRUSTED_ORIGINS"] == ["https://a.example", "https://*.b.example"]


def test_a_misspelt_name_is_pointed_out(read):
    [warning] = read(HTTP="true", MAX_HOURS="50", WORKERS="2")["SETTING_WARNINGS"]
    assert warning.endswith("Did you mean APNEA_HTTPS?")
