"""Alerts on the study's page, and the forms that settle them."""

import pytest
from django.urls import reverse

from apnea_web.reports.services import sign
from tests.analysis.scoring.nights import minutes


@pytest.fixture
def contradicted(scripted):
    scripted(minutes(400, 0.9))
    return scripted()


@pytest.fixture
def post(contradicted, client_of, technician):
    def send(action, **fields):
        (alert,) = contradicted.verdict.all_alerts
        address = reverse(f"review:{action}", args=[contradicted.pk])
        return client_of(technician).post(address, {"key": alert.key} | fields, follow=True).text

    return send


def test_an_alert_stands_under_the_headline_until_it_is_resolved_with_a_reason(post):
    page = post("resolve", reason=" ")
    assert "Say why the alert is resolved" in page
    places = [page.index(part) for part in ('id="verdict"', "data-alert=", 'id="findings"')]
    assert places == sorted(places)

    page = post("resolve", reason="<b>Weight loss</b>")
    assert "data-alert=" not in page
    assert "Resolved by <bdi>Test Technician</bdi>" in page
    assert "<bdi>&lt;b&gt;Weight loss&lt;/b&gt;</bdi>" in page
    assert "data-alert=" in post("reopen")


def test_a_signed_alert_shows_without_a_form(contradicted, post, physician):
    sign(
        study_id=contradicted.pk,
        actor=physician,
        revision=contradicted.revision,
        interpretation="Seen.",
        conclusion="normal",
        acknowledged=[alert.key for alert in contradicted.verdict.alerts],
    )
    page = post("resolve", reason="Too late")
    assert "data-alert=" in page
    assert "Resolve the alert" not in page
