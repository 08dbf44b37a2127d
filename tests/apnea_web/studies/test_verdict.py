from datetime import date

import pytest

from analysis.notes import Note
from analysis.scoring import Ahi
from apnea_web.studies.verdict import Verdict, age_at_recording, wrong_clock_warning

TODAY = date(2026, 6, 15)


def verdict(decision, ahi=(), reason="borderline", **more):
    return Verdict(decision=decision, ahi=Ahi(*ahi), reasons=(Note(reason, ""),), **more)


@pytest.mark.parametrize(
    ("decision", "ahi", "reason", "text"),
    [
        ("apnea", (12.4, 6.0, 35.0), "high-estimate", "about 12, mild to severe"),
        ("apnea", (12.5, 6.0, 29.4), "high-estimate", "about 13, mild to moderate"),
        ("apnea", (45.0, 29.5, 70.0), "high-estimate", "about 45, severe"),
        ("apnea", (20.0, 14.5, 29.0), "high-estimate", "about 20, moderate"),
        ("normal", (0.0, 0.0, 10.0), "low-estimate", "under 5"),
        ("inconclusive", (0.0, 0.0, 10.0), "borderline", "0 to 10, none to mild"),
        ("inconclusive", (4.9, 1.0, 14.4), "borderline", "1 to 14, none to mild"),
        ("inconclusive", (5.0, 1.0, 14.5), "borderline", "about 5, none to moderate"),
        ("inconclusive", (0.0, 0.0, 10.0), "much-unscored", "0 to 10, may be higher"),
        ("inconclusive", (), "irregular-rhythm", ""),
    ],
)
def test_the_ahi_is_no_more_precise_than_it_is_known(decision, ahi, reason, text):
    assert verdict(decision, ahi, reason).ahi_text == text


@pytest.mark.parametrize(
    ("conclusion", "epworth", "is_advised"),
    [("normal", 11, True), ("normal", 10, False), ("normal", None, False), ("apnea", 20, False)],
)
def test_a_sleepy_patient_with_a_normal_result_is_sent_on(conclusion, epworth, is_advised):
    advice = verdict("inconclusive", signed_conclusion=conclusion, epworth=epworth).advice
    assert ("a sleep test is advised" in advice) == is_advised


def test_a_night_on_treatment_says_so_in_its_headline():
    assert verdict("normal", on_treatment=True).headline == "Normal screening, on treatment"
    assert "no reason to stop" in verdict("normal", on_treatment=True).advice
    assert "treatment" not in verdict("normal").headline + verdict("normal").advice


@pytest.mark.parametrize(
    ("recorded_on", "age", "fault"),
    [
        (date(2026, 6, 14), 17, ""),
        (date(2026, 6, 15), 18, ""),
        (date(2026, 6, 16), 18, ""),
        (date(2026, 6, 17), 18, "in the future"),
        (date(2070, 1, 1), 18, "in the future"),
        (date(2008, 6, 15), 0, ""),
        (date(2008, 6, 14), 18, "before the patient's birth"),
        (None, 18, ""),
    ],
)
def test_a_date_that_cannot_be_right_is_told_and_sets_no_age(recorded_on, age, fault):
    born = date(2008, 6, 15)
    warning = wrong_clock_warning(recorded_on, born, TODAY)
    assert age_at_recording(born, recorded_on, TODAY) == age
    assert fault in warning
    assert bool(warning) == bool(fault)
