"""The verdict's rules and words, without a database: ``make mutation`` runs these."""

import json
import re
from dataclasses import replace
from datetime import date

import pytest

from analysis.scoring import Ahi
from apnea_web.studies.verdict import (
    Circumstances,
    Resolved,
    Verdict,
    age_at_recording,
    shown_breathing_rates,
    words,
    wrong_clock_warning,
)
from apnea_web.studies.verdict.alerts import with_resolutions
from apnea_web.studies.verdict.other_nights import PatientNight, disagreement
from apnea_web.studies.verdict.rules_version import fingerprint, rule_sources
from apnea_web.studies.verdict.since_signing import condition_changes, identity_changes
from tests.analysis.scoring.nights import falls, minutes, oximeter_alone, unscored
from tests.apnea_web.studies.results import alert, decided, of_model

TODAY = date(2026, 6, 15)
PACED = ["pacemaker"]
ROUTINE = words.advice("normal", Circumstances(), is_urgent=False)


def verdict(decision, *alerts, **circumstances):
    return Verdict.of(decided(decision), Circumstances(**circumstances), alerts)


@pytest.mark.parametrize(
    ("ahi", "brief", "full"),
    [
        ((22.4, 10.0, 45.5), "about 22", "about 22 (likely range 10 to 46)"),
        ((12.5, 6.5, 29.4), "about 13", "about 13 (likely range 7 to 29)"),
        ((5.0, 1.0, 14.5), "about 5", "about 5 (likely range 1 to 15)"),
        ((4.9, 1.0, 14.4), "1 to 14", "1 to 14 (likely range)"),
        ((0.0, 0.0, 10.0), "0 to 10", "0 to 10 (likely range)"),
        ((3.0, None, 10.0), "", ""),
        ((), "", ""),
    ],
)
def test_the_ahi_is_no_more_precise_than_it_is_known(ahi, brief, full):
    assert words.ahi_words(Ahi(*ahi), may_be_higher=False) == (brief, full)


@pytest.mark.parametrize(
    ("parts", "events", "may_be_higher"),
    [
        ((minutes(300), unscored(100)), [], True),
        ((minutes(300, 0.12), unscored(100)), [], True),
        ((minutes(400, spo2=95),), falls(300), True),
        ((minutes(400, 0.4, spo2=95),), falls(300), False),
        ((minutes(400, 0.095),), [], False),
        ((minutes(400),), [], False),
    ],
    ids=["unscored", "unscored, over 5", "only the oximeter", "both", "borderline", "normal"],
)
def test_an_estimate_that_could_have_missed_apnea_may_be_higher(parts, events, may_be_higher):
    found = Verdict.of(of_model(*parts, events=events))
    assert "likely range" in found.ahi_text
    assert found.ahi_text.endswith(", may be higher)") == may_be_higher
    assert found.ahi_value + found.ahi_qualifier == found.ahi_text


def test_normal_says_what_it_rules_out_and_shows_the_range():
    normal = verdict("normal")
    assert normal.headline == "Moderate or severe apnea unlikely; mild not ruled out"
    assert normal.ahi_text == "{} to {} (likely range)".format(*normal.interval)
    assert (normal.point, normal.why_inconclusive) == (None, "")
    assert verdict("apnea").point == verdict("apnea").ahi.estimate == 35


def test_where_the_method_does_not_apply_there_is_no_ahi():
    found = Verdict.of(of_model(minutes(250), unscored(200, "irregular-rhythm")))
    assert (found.applies, found.ahi, found.interval, found.ahi_text) == (False, Ahi(), None, "")
    assert found.automatic_text == "Inconclusive"
    assert found.why_inconclusive == found.why_no_ahi == "Irregular rhythm"
    doubtful = Verdict.of(of_model(minutes(300, 0.095), unscored(100)))
    assert re.fullmatch(r"Borderline, [a-z][a-z ]+", doubtful.why_inconclusive)
    assert doubtful.why_no_ahi == ""
    alone = Verdict.of(oximeter_alone(events=falls(300)))
    assert (alone.decision, alone.why_inconclusive) == ("apnea", "")
    assert alone.why_no_ahi == "Oximeter alone"


def test_a_papers_model_is_for_research_only():
    assert "“hrv-edr” reproduces a paper" in Verdict.of(decided("apnea", "hrv-edr")).research_notice
    assert (verdict("apnea").research_model, verdict("apnea").research_notice) == ("", "")


@pytest.mark.parametrize(
    ("conclusion", "known", "risk"),
    [
        ("normal", {"epworth": 11}, "is sleepy (Epworth 11)"),
        ("normal", {"bmi": 35.0}, "has a BMI of 35"),
        ("normal", {"epworth": 24, "bmi": 41.5}, "is sleepy (Epworth 24) and has a BMI of 41.5"),
        ("normal", {"epworth": 10, "bmi": 34.9}, None),
        ("normal", {}, None),
        ("apnea", {"epworth": 20, "bmi": 40}, None),
    ],
)
def test_sleepiness_or_a_high_bmi_sends_a_normal_night_on(conclusion, known, risk):
    signed = verdict("inconclusive", **known).signed_as(conclusion)
    assert (f"The patient {risk}, so a sleep test is advised" in signed.advice) == bool(risk)
    assert ("all the same" in signed.advice) == signed.needs_test_anyway == bool(risk)


@pytest.mark.parametrize(
    ("decision", "known", "otherwise"),
    [
        ("apnea", {}, "Confirm with polysomnography"),
        ("inconclusive", {}, "not a normal result. If apnea is suspected, test by another"),
        ("normal", {}, "Test further if symptoms"),
        ("normal", {"bmi": 40}, "home sleep apnea test"),
    ],
)
def test_recorded_airflow_and_effort_are_scored_in_place_of_a_new_test(decision, known, otherwise):
    with_sensors = verdict(decision, has_airflow_and_effort=True, **known).advice
    assert "airflow and effort: have those scored" in with_sensors
    assert "test" not in with_sensors.lower()
    assert otherwise in verdict(decision, **known).advice


def test_a_night_on_treatment_says_so_in_its_headline():
    treated = verdict("normal", on_treatment=True)
    assert "unlikely, on treatment; mild" in treated.headline
    assert "no reason to stop" in treated.advice
    assert verdict("apnea", on_treatment=True).headline == "Sleep apnea likely, on treatment"
    assert "treatment" not in verdict("normal").headline + verdict("normal").advice


def test_an_open_urgent_alert_comes_first_and_changes_the_advice():
    warning, urgent = alert("warning", "gap"), alert("urgent")
    found = verdict("normal", warning, urgent)
    assert found.alerts == (urgent, warning)
    assert found.advice == f"The urgent alert needs a physician's prompt attention. {ROUTINE}"
    resolved = with_resolutions([warning, urgent], {urgent.key: Resolved("Dr A", "Artefact")})
    settled = verdict("normal", *resolved)
    assert (settled.alerts, settled.advice) == ((warning,), ROUTINE)
    assert settled.to_dict()["resolved_alerts"][0]["resolved_by"] == "Dr A"
    assert [each.line for each in settled.all_alerts] == [
        "Resolved by Dr A (Artefact): There is a pause.",
        "Warning: There is a gap.",
    ]


def test_the_public_form_of_a_verdict():
    settled = replace(alert("urgent", "gap"), resolved=Resolved("Dr A", "Artefact"))
    signed = verdict("apnea", alert(), settled, is_corrected=True).signed_as("normal")
    assert signed.to_dict() == {
        "conclusion": "normal",
        "concluded_by": "physician",
        "automatic_decision": "apnea",
        "corrected": True,
        "research_only": False,
        "headline": words.HEADLINES["normal"],
        "ahi_text": "about 35 (likely range {} to {})".format(*signed.interval),
        "advice": ROUTINE,
        "alerts": [
            {"code": "pause", "level": "warning", "title": "A pause", "text": "There is a pause."}
        ],
        "resolved_alerts": [
            {"code": "gap", "level": "urgent", "title": "A gap", "text": "There is a gap."}
            | {"resolved_by": "Dr A", "reason": "Artefact"}
        ],
        "being_amended": False,
    }
    unsigned = Verdict.of(decided("apnea", "hrv-edr")).to_dict()
    assert (unsigned["concluded_by"], unsigned["research_only"]) == ("software", True)


def test_an_alert_that_says_something_else_is_open_again():
    (worse,) = with_resolutions([alert(text="A longer one.")], {alert().key: Resolved("A", "B")})
    assert worse.resolved is None


def test_of_two_alerts_on_one_matter_the_known_one_stays():
    known, reworded, other = alert(subject="a"), alert(subject="a", text="New."), alert(subject="b")
    assert verdict("apnea", known).with_alerts([reworded, other]).alerts == (known, other)


def test_the_signed_conclusion_leads_an_amendment_until_the_next_signature():
    signed = verdict("normal").signed_as("apnea")
    amending = verdict("inconclusive").amending(signed).with_alerts(condition_changes([], PACED))
    assert (amending.conclusion, amending.decision) == ("apnea", "inconclusive")
    assert (amending.headline, amending.advice) == (signed.headline, signed.advice)
    assert amending.basis == "Physician's conclusion, being amended"
    assert (amending.is_overruled, len(amending.alerts)) == (True, 1)
    again = amending.signed_as("inconclusive")
    assert (again.headline, again.basis) == ("Inconclusive", "Physician's conclusion")
    assert (again.is_overruled, again.alerts) == (False, ())


def test_a_stored_verdict_reads_the_same_under_other_words(monkeypatch):
    resolved = replace(alert(), resolved=Resolved("Dr A", "Artefact"))
    signed = verdict("apnea", resolved, conditions=("heart-failure",)).signed_as("apnea")
    stored = json.dumps(signed.to_stored())
    monkeypatch.setitem(words.HEADLINES, "apnea", "Other words")
    assert Verdict.from_stored(json.loads(stored)) == signed
    assert Verdict.from_stored({}).headline == "No result"


def test_a_change_to_any_rule_or_word_is_a_new_version(tmp_path):
    assert {"decision.py", "words.py", "outcome.py"} <= {path.name for path in rule_sources()}
    (rule := tmp_path / "rule.py").write_text("BOUND = 0.2")
    before = fingerprint([rule])
    rule.write_text("BOUND = 0.1")
    assert fingerprint([rule]) != before


@pytest.mark.parametrize(
    ("signed", "now", "expected"),
    [
        ([], PACED, [("urgent", "Pacemaker, recorded after signing")]),
        ([], ["heart-failure"], [("warning", "Heart failure, recorded after signing")]),
        (PACED, [], [("warning", "Pacemaker, removed after signing")]),
        (PACED, PACED, []),
    ],
)
def test_a_condition_that_changes_after_signing_is_an_alert(signed, now, expected):
    found = list(condition_changes(signed, now))
    assert [(each.level, each.title) for each in found] == expected
    assert {(each.code, each.subject) for each in found} == {
        ("changed-since-signing", code) for code in {*signed} ^ {*now}
    }


def test_so_is_a_change_of_identity_that_can_be_seen():
    signed = dict.fromkeys(("family_name", "given_name", "record_number", "birth_date", "sex"), "A")
    (found,) = identity_changes(signed, signed | {"family_name": "B", "sex": "B"})
    assert "keeps the family name “A”, sex “A”." in found.text
    assert (found.code, found.level, found.subject) == (
        "changed-since-signing",
        "warning",
        "identity",
    )
    assert not list(identity_changes(signed | {"record_number": "A\u200b"}, signed))


def dated(decision, days=0, name="other", **known):
    day = date.fromordinal(TODAY.toordinal() + days)
    return PatientNight(study_id=name, verdict=verdict(decision, **known), day=day)


@pytest.mark.parametrize(
    ("own", "other", "disagrees"),
    [
        (("normal", {}), ("apnea", -1, {}), True),
        (("normal", {}), ("apnea", -3000, {}), True),
        (("normal", {}), ("apnea", 365, {}), True),
        (("normal", {}), ("apnea", 366, {}), False),
        (("apnea", {}), ("normal", -365, {}), True),
        (("apnea", {}), ("normal", -366, {}), False),
        (("normal", {}), ("normal", 1, {}), False),
        (("normal", {}), ("inconclusive", 1, {}), False),
        (("inconclusive", {}), ("apnea", 1, {}), False),
        (("normal", {"on_treatment": True}), ("apnea", -1, {}), False),
        (("normal", {"on_treatment": True}), ("apnea", -1, {"on_treatment": True}), True),
    ],
)
def test_which_nights_disagree(own, other, disagrees):
    found = disagreement(dated(own[0], **own[1]), [dated(*other[:2], **other[2])])
    assert len(list(found)) == disagrees


def test_the_nearest_disagreeing_night_is_named_and_a_papers_model_never():
    research = replace(dated("apnea"), verdict=Verdict.of(decided("apnea", "hrv-edr")))
    others = [dated("apnea", -9, "far"), dated("apnea", 2, "near"), research]
    (found,) = disagreement(dated("normal"), others)
    assert (found.code, found.level, found.subject) == ("other-night-disagrees", "warning", "near")
    assert "night of 17 Jun 2026 showed sleep apnea, with an AHI of about 35" in found.text
    assert not list(disagreement(research, [dated("normal")]))
    overruled = replace(
        dated("apnea"), verdict=verdict("apnea").signed_as("normal"), is_dated=False
    )
    (found,) = disagreement(dated("apnea"), [overruled])
    assert "night uploaded on 15 Jun 2026 screened normal. Check" in found.text


def test_an_unsure_breathing_rate_is_not_shown():
    sure, unsure = (
        [replace(minutes(1)[0], breaths_per_minute=14, breathing_confidence=confidence)] * 200
        for confidence in (0.5, 0.49)
    )
    assert shown_breathing_rates(of_model(sure, unsure)) == [14] * 200 + [None] * 200
    assert set(shown_breathing_rates(of_model(sure, has_ecg=False))) == {None}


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
    assert warning.endswith("The patient's age is taken on 15 Jun 2026.") == bool(fault)
    assert "age" not in wrong_clock_warning(recorded_on, None, TODAY)


def test_a_verdict_carries_the_results_reasons():
    result = decided("apnea")
    found = Verdict.of(result, Circumstances(), ()).reasons
    assert [(r.code, r.text) for r in found] == [(r.code, r.text) for r in result.reasons] != []
