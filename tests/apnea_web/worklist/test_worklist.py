from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apnea_web.studies.models import Analysis, Study
from apnea_web.worklist.selection import SORTS
from tests.apnea_web.patients.records import add_patient, add_study, mark_signed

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
    listed = client.post(ROWS, asked).context["page"]
    assert list(listed) == [studies[name] for name in expected.split()]


def test_a_signed_study_shows_the_physicians_conclusion(client, studies):
    page = client.post(ROWS, {"status": "signed"}).text
    assert "badge-apnea" in page
    assert "badge-normal" not in page


def test_polling_answers_only_when_something_changed(client, studies):
    shown = {"shown": client.get("/").context["digest"]}
    assert client.post(ROWS, shown).status_code == 204
    Analysis.objects.filter(status="running").update(stage="beats")
    assert "Finding the beats" in client.post(ROWS, shown).text


def test_an_empty_worklist_says_what_to_do(client):
    assert "No nights yet" in client.get("/").text


def test_ten_thousand_studies_take_the_same_few_queries(client, studies, patient, physician):
    def queries(asked):
        with CaptureQueriesContext(connection) as captured:
            page = client.post(ROWS, asked).context["page"]
        return page, [query["sql"] for query in captured]

    client.get("/")
    _, with_four = queries({})
    model = studies["overruled"]
    shared = {"latest_analysis": model.latest_analysis, "signed_report": model.signed_report}
    Study.objects.bulk_create(
        Study(patient=patient, created_by=physician, **shared) for _ in range(9996)
    )
    for asked in [{"page": 400}, {"search": "t-00"}, *({"sort": key} for key in SORTS)]:
        page, made = queries(asked)
        assert (page.paginator.count, len(page)) == (10_000, 25)
        # The session, the user, the count and the page.
        assert len(made) == len(with_four) == 4
        assert not any('"result"' in sql for sql in made)
