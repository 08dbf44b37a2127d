from datetime import date

import pytest

from apnea_web.patients.models import Patient
from apnea_web.references.lookup import reference_of
from apnea_web.studies.outcome import reviewed_result

#: Six hours of sleep, with two events.
SCORING = "event,start,duration\nN2,0,21600\nHypopnea,600,20\nApnea,900,20\nSnore,5,5\n"


def test_a_scoring_is_shown_replaced_and_removed_and_never_changes_the_result(night, post):
    before = reviewed_result(night)
    page = post(SCORING)
    assert "Snore" in page.text
    assert reference_of(night).ahi == 0.3
    post(ahi=40)
    assert (reference_of(night).ahi, reference_of(night).source) == (40, "Typed")
    night.refresh_from_db()
    assert (reviewed_result(night), night.decision) == (before, "normal")
    page.client.post(f"/studies/{night.pk}/reference/remove/")
    assert (reference_of(night), night.references.count()) == (None, 2)


def test_a_scoring_that_began_later_is_moved_onto_our_clock(night, post):
    post(SCORING, starts_at="22:40")
    assert [event["start_s"] for event in reference_of(night).events] == [1200, 1500]


@pytest.mark.parametrize(
    ("text", "fields", "cause"),
    [
        (None, {}, "type the laboratory"),
        (None, {"ahi": 201}, "200"),
        ("RR\n800\n", {}, "not a scoring"),
        ("event,start,duration\nN2,0,21600\n", {}, "no apnea or hypopnea"),
        ("event,start\nOA,2026-03-01 23:00:00\n", {}, "The scoring is of 1 Mar 2026"),
        (SCORING, {"starts_at": "04:00"}, "lies outside the recording"),
    ],
)
def test_a_wrong_reference_is_refused_and_the_earlier_one_stands(night, post, text, fields, cause):
    post(ahi=7)
    assert cause in post(text, **fields).text
    assert reference_of(night).ahi == 7


def test_one_scoring_cannot_belong_to_two_patients(night, post, scripted):
    post(SCORING)
    night.patient = Patient.objects.create(record_number="T-2", birth_date=date(1970, 1, 1))
    night.save()
    other = scripted()
    assert "another patient, record T-2" in post(SCORING, study=other).text
    assert reference_of(other) is None
