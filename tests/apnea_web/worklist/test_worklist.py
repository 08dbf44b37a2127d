import csv
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from apnea_web.studies.listing import SORTS
from apnea_web.studies.lookup import signing_queue
from apnea_web.studies.models import Analysis, Study
from apnea_web.worklist import spreadsheet
from tests.apnea_web.patients.records import add_patient, add_study, mark_signed
from tests.apnea_web.studies.results import alert

ROWS = reverse("worklist:rows")


@pytest.fixture
def client(client_of, physician):
    return client_of(physician)


@pytest.fixture
def studies(patient, physician):
    other = add_patient(family_name="aardtest")
    return {
        "apnea": add_study(
            patient, physician, decision="apnea", ahi=30.0, recorded_on=date(2020, 2, 1)
        ),
        "overruled": mark_signed(
            add_study(other, physician, decision="normal", ahi=4.0, recorded_on=date(2020, 1, 1)),
            physician,
            conclusion="apnea",
        ),
        "failed": add_study(patient, physician, "failed"),
        "running": add_study(other, physician, "running"),
        "voided": add_study(patient, physician, "failed", voided_at=timezone.now()),
    }


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({}, "running failed overruled apnea"),
        ({"search": "ALPHA test"}, "failed apnea"),
        ({"search": "%"}, ""),
        ({"search": "x" * 60_000}, ""),
        ({"status": "analysing"}, "running"),
        ({"status": "failed"}, "failed"),
        ({"status": "to-review"}, "apnea"),
        ({"status": "signed"}, "overruled"),
        ({"status": "voided"}, "voided"),
        ({"status": "ready"}, ""),
        ({"finding": "apnea"}, "overruled apnea"),
        ({"finding": "normal"}, ""),
        ({"finding": "apnea", "search": "t-002"}, "overruled"),
        ({"sort": "ahi"}, "overruled apnea running failed"),
        ({"sort": "-ahi"}, "apnea overruled running failed"),
        ({"sort": "patient"}, "running overruled failed apnea"),
        ({"sort": "night"}, "overruled apnea running failed"),
        ({"sort": "header"}, ""),
        ({"search": "\0"}, ""),
        ({"page": "9" * 30}, "running failed overruled apnea"),
    ],
)
def test_search_filter_and_sort(client, studies, asked, expected):
    listed = client.post(ROWS, asked).context["studies"]
    assert listed == [studies[name] for name in expected.split()]


def test_a_signed_study_shows_the_physicians_conclusion(client, studies):
    page = client.post(ROWS, {"status": "signed"}).text
    assert "badge-apnea" in page
    assert "badge-normal" not in page
    assert "Automatic result: normal" in page


def test_a_row_says_what_was_corrected_and_why_it_is_inconclusive(client, patient, physician):
    add_study(patient, physician, decision="inconclusive", corrections="9 min excluded")
    page = client.post(ROWS).text
    assert "Borderline" in page
    assert "9 min excluded" in page


def test_the_queue_has_what_can_be_signed_and_the_longest_wait_first(client, patient, physician):
    def ready(hours_ago, status="done"):
        since = timezone.now() - timedelta(hours=hours_ago)
        return add_study(patient, physician, status, ready_at=since, ready_by=physician)

    second, first, third = ready(2), ready(3), ready(1)
    ready(4, "running")
    context = client.get("/?status=ready").context
    assert (context["studies"], context["queue_length"]) == ([first, second, third], 3)


def test_urgent_nights_come_first_until_they_are_signed(client, patient, physician):
    def ready(*alerts):
        marks = {"ready_at": timezone.now(), "ready_by": physician}
        return add_study(patient, physician, decision="apnea", alerts=alerts, **marks)

    def listed(**asked):
        return client.post(ROWS, asked).context["studies"]

    first, urgent, last = ready(), ready(alert("urgent")), ready(alert("warning"))
    assert listed() == [urgent, last, first]
    assert listed(status="ready") == list(signing_queue()) == [urgent, first, last]
    assert listed(sort="-uploaded") == [last, urgent, first]
    mark_signed(urgent, physician)
    assert listed() == [last, urgent, first]


def test_the_csv_is_streamed_and_presents_the_verdict(client, studies, monkeypatch):
    monkeypatch.setattr(spreadsheet, "STUDIES_PER_QUERY", 3)
    Study.objects.filter(pk=studies["apnea"].pk).update(referrer="=1+1")
    parts = list(client.post(reverse("worklist:csv")).streaming_content)
    assert [part.count(b"\n") for part in parts] == [1, 3, 1]
    rows = list(csv.DictReader(b"".join(parts).decode("utf-8-sig").splitlines()))
    shown = ("status", "finding", "finding_basis", "automatic_decision", "ahi_text", "referrer")
    assert [tuple(row[name] for name in shown) for row in rows] == [
        ("analysing", "", "", "", "", ""),
        ("failed", "", "", "", "", ""),
        ("signed", "apnea", "Physician's conclusion", "normal", "2 to 8 (likely range)", ""),
        (
            "to-review",
            "apnea",
            "Automatic result",
            "apnea",
            "about 30 (likely range 15 to 60)",
            "'=1+1",
        ),
    ]


def test_polling_answers_only_when_something_changed(client, studies):
    shown = {"shown": client.get("/").context["digest"]}
    assert client.post(ROWS, shown).status_code == 204
    Analysis.objects.filter(status="running").update(stage="beats")
    assert "Finding the beats" in client.post(ROWS, shown).text


def test_an_empty_worklist_says_what_to_do(client):
    assert "No nights yet" in client.get("/").text


def test_many_studies_take_the_same_few_queries(client, studies, patient, physician):
    def queries(asked):
        with CaptureQueriesContext(connection) as captured:
            page = client.post(ROWS, asked).context["page"]
        return page, [query["sql"] for query in captured]

    client.get("/")
    _, with_four = queries({})
    model = studies["overruled"]
    shared = {"latest_analysis": model.latest_analysis, "signed_report": model.signed_report}
    Study.objects.bulk_create(
        Study(patient=patient, created_by=physician, **shared) for _ in range(96)
    )
    for asked in [{"page": 4}, {"search": "t-00"}, *({"sort": key} for key in SORTS)]:
        page, made = queries(asked)
        assert (page.paginator.count, len(page)) == (100, 25)
        # The clinic, session and user, two looks for outdated verdicts, the count, the page's
        # keys, the default model, the rows, and the queue's length.
        assert len(made) == len(with_four) == 10
        assert not any('"result"' in sql for sql in made)
