"""The lights, the date and the start, set by the clock."""

from datetime import date

import pytest

from analysis.scoring import Window
from apnea_web.studies.outcome import reviewed_result
from tests.analysis.scoring.nights import minutes

START = ("2026-03-02", "22:30:00")


@pytest.fixture
def post(technician, client_of):
    """Sends a form of a study's page, and gives what the user is told."""
    client = client_of(technician)

    def send(study, name, **fields):
        page = client.post(f"/studies/{study.pk}/{name}/", fields, follow=True)
        study.refresh_from_db()
        return " ".join(map(str, page.context["messages"]))

    return send


def window_minutes(study):
    return [(w.start_s // 60, w.end_s // 60) for w in reviewed_result(study).sleep.windows]


@pytest.mark.parametrize(
    ("start", "off", "on", "window"),
    [
        (START, "23:00", "4:30", (30, 360)),
        (START, "2230", "05.10", (0, 400)),
        (START, "00:10", "05:00", (100, 390)),
        ((None, None), "0:30", "6:00", (30, 360)),
        (START, "22:29", "05:00", None),
        (START, "23:00", "05:11", None),
        (START, "23:00", "23:00", None),
        (START, "04:00", "23:00", None),
        (START, "24:00", "05:00", None),
        (START, "late", "05:00", None),
    ],
)
def test_the_lights_lie_within_the_recording(scripted, post, start, off, on, window):
    study = scripted(start=start)
    assert bool(post(study, "lights", off=off, on=on)) == (window is None)
    assert window_minutes(study) == [window or (0, 400)]


def test_a_reviewer_s_night_replaces_those_found_in_a_holter(scripted, post):
    found = [Window(0, 6 * 3600), Window(24 * 3600, 31 * 3600)]
    study = scripted(minutes(40 * 60), windows=found, start=START)
    assert post(study, "lights", day=1, off="23:30", on="07:00") == ""
    assert window_minutes(study) == [(25 * 60, 32 * 60 + 30)]


def test_a_corrected_start_moves_the_clock_and_not_the_labels(
    scripted, post, technician, client_of
):
    study = scripted(start=("2070-01-01", "00:00:00"))
    client, address = client_of(technician), f"/studies/{study.pk}/"
    before = reviewed_result(study).minutes
    assert "clock was wrong, and" in client.get(address).text
    assert post(study, "start", start_date="2026-03-02", start_time="22:30") == ""
    page = client.get(address).text
    assert "2 Mar 2026, 22:30 to 05:10" in page
    assert "clock was wrong, and" not in page
    assert (study.recorded_on, reviewed_result(study).minutes) == (date(2026, 3, 2), before)
    post(study, "start", start_date="", start_time="")
    assert study.recorded_on == date(2070, 1, 1)


@pytest.mark.parametrize(
    ("day", "decision"),
    [
        ("1960-05-16", None),
        ("1978-05-16", "inconclusive"),
        ("1978-05-17", "normal"),
        ("2999-01-01", None),
    ],
)
def test_the_date_must_be_possible_and_sets_the_age(scripted, post, day, decision):
    study = scripted(start=START)
    assert ("was not changed" in post(study, "start", start_date=day)) == (decision is None)
    assert study.decision == (decision or "normal")


def test_a_signed_study_keeps_its_times(study, sign, post):
    sign()
    assert "amendment" in post(study, "start", start_date="2026-03-01")
    assert "amendment" in post(study, "lights", off="23:00", on="02:00")
