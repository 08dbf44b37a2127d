"""Whatever is left out of a night is named, and cannot make it normal in silence."""

import json
from dataclasses import replace
from datetime import date, time

import pytest

from analysis.events import Event
from analysis.notes import Note
from analysis.recording import FileFate
from analysis.scoring import Dropped, Result, Review, Window, alerts_of, drawn_asleep, rescore
from tests.analysis.scoring.nights import as_second_release, falls, minutes, night, said, unscored

NORMAL, DROPPED = "normal low-estimate", "inconclusive dropped-sleep"
OXIMETER = FileFate(name="ring.csv", content="oximeter", held="SpO2", is_used=False, cause="Why.")


def excluding(span):
    return Review(labels=dict.fromkeys(span, "excluded"))


def codes(rows):
    return [row.code for row in rows]


def reads_back(result):
    return Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result


@pytest.mark.parametrize(
    "drop", [lambda n: Review(lights_off_minute=n), lambda n: excluding(range(n))]
)
@pytest.mark.parametrize(
    ("first", "events", "count"),
    [
        (minutes(30, asleep=0.5), [], 30),
        (minutes(10, 0.51), [], 10),
        (minutes(5, 0, asleep=0.0, spo2=89), [], 5),
        (minutes(4, 0, asleep=0.0, spo2=96), falls(10), 4),
    ],
    ids=["sleep", "apnea", "hypoxaemia", "desaturations"],
)
def test_dropping_much_needs_a_reason(drop, first, events, count):
    automatic = night(first, minutes(spo2=96), events=events)
    little, much = rescore(automatic, drop(count - 1)), rescore(automatic, drop(count))
    assert (said(little), alerts_of(little), little.dropped.is_much) == (NORMAL, [], False)
    assert (said(much), much.severity, codes(alerts_of(much))) == (DROPPED, None, ["dropped-sleep"])
    assert said(rescore(automatic, replace(drop(count), stated_reason=" "))) == DROPPED
    explained = rescore(automatic, replace(drop(count), stated_reason="Awake, reading."))
    assert (said(explained), explained.dropped.reason) == (NORMAL, "Awake, reading.")
    assert alerts_of(explained) == alerts_of(much)
    assert reads_back(explained)


def test_dropping_waking_hours_or_no_signal_needs_none():
    automatic = night(minutes(100, asleep=0.49), unscored(200), minutes())
    result = rescore(automatic, Review(lights_off_minute=300))
    assert (said(result), result.dropped) == (NORMAL, None)


def test_a_little_is_much_if_the_result_turns_on_it():
    automatic = night(minutes(5, 0.9), minutes(400, 0.085))
    assert said(automatic) == "inconclusive borderline"
    assert said(rescore(automatic, excluding(range(5)))) == DROPPED
    relabelled = dict.fromkeys(range(5), "normal") | {9: "excluded"}
    assert said(rescore(automatic, Review(labels=relabelled))) == NORMAL


def test_what_was_dropped_is_counted_and_keeps_its_labels():
    automatic = night(minutes(90, 0.9, spo2=89), minutes(600, 0.6), events=falls(7))
    result = rescore(automatic, replace(excluding(range(100, 103)), lights_off_minute=100))
    assert result.dropped == Dropped(
        sleep_minutes=103,
        apnea_minutes=103,
        desaturations=7,
        hypoxaemic_minutes=90,
        is_much=True,
        reason="",
    )
    assert alerts_of(result)[0].text.endswith(
        "about 1 h 43 min of sleep, 103 minutes labelled apnea, 7 desaturations and 1 h 30 min of "
        "SpO2 under 90%."
    )
    assert [result.minutes[index].if_counted for index in (0, 100, 103)] == ["apnea", "apnea", None]
    assert (result.decision, result.sleep.minutes) == ("apnea", 587)


@pytest.mark.parametrize(
    "review", [excluding(range(100)), Review(spo2_excluded_minutes=frozenset(range(100)))]
)
def test_an_exclusion_takes_its_desaturations_and_nadir(review):
    automatic = night(minutes(100, spo2=66), minutes(spo2=96), events=falls(310))
    result = rescore(automatic, review)
    assert (automatic.oximetry.lowest, result.oximetry.lowest) == (66, 96)
    assert (result.oximetry.odi_4, result.oximetry.coverage, said(result)) == (1.5, 0.8, DROPPED)
    assert (len(result.events), len(result.dismissed_events)) == (10, 300)
    assert reads_back(result)
    assert rescore(result, Review()) == automatic


def test_where_the_spo2_is_excluded_the_heart_labels_the_minutes():
    automatic = night(minutes(400, 0.05, spo2=96, with_spo2=0.9))
    some, most = (
        rescore(automatic, Review(spo2_excluded_minutes=frozenset(range(n)))) for n in (120, 121)
    )
    assert [some.minutes[index].label for index in (119, 120)] == ["normal", "apnea"]
    assert (some.provenance.labelled_from, most.provenance.labelled_from) == ("beats+spo2", "beats")
    assert most.cautions == ()


def test_a_dismissed_desaturation_counts_for_nothing():
    automatic = night(minutes(60, spo2=96), events=falls(3))
    result = rescore(
        automatic, Review(dismissed_events=frozenset([("desaturation", 20), ("pause", 0)]))
    )
    assert (result.oximetry.odi_4, result.oximetry.hypoxic_burden) == (2, 1)
    assert (result.dismissed_events, result.dropped.desaturations) == ((automatic.events[1],), 1)


@pytest.mark.parametrize(
    "review",
    [
        excluding([0, 1, 2, 4, 5, 6]),
        replace(excluding(range(7)), lights_off_minute=7),
        Review(dismissed_events=frozenset([("fast-rate", 0), ("pause", 61.5)])),
    ],
    ids=["excluded", "outside the lights", "dismissed"],
)
def test_artefact_takes_its_cautions_alerts_and_highest_rate_with_it(review):
    racing = [replace(minute, heart_rate_bpm=228) for minute in unscored(3, "fast-rate")]
    events = [Event("fast-rate", 0, 420, 228), Event("pause", 61.5, 65)]
    automatic = night(racing, minutes(1), racing, minutes(), events=events)
    assert (codes(automatic.cautions), automatic.heart_rate_bpm.highest) == (
        ["pause", "fast-rate"],
        228,
    )
    result = rescore(automatic, review)
    assert (result.cautions, alerts_of(result), result.heart_rate_bpm.highest) == ((), [], 60)
    partly = rescore(automatic, excluding([0, 2, 4, 5]))
    assert "very fast for 2 minutes" in partly.cautions[1].text


@pytest.mark.parametrize(
    ("changes", "is_lost"),
    [
        ({}, True),
        ({"content": "unknown"}, True),
        ({"content": "other"}, False),
        ({"is_used": True}, False),
        ({"is_redundant": True}, False),
    ],
)
def test_a_file_that_could_have_shown_apnea_rules_out_normal(changes, is_lost):
    result = night(files=[replace(OXIMETER, **changes)])
    assert said(result) == ("inconclusive file-left-out" if is_lost else NORMAL)
    assert [alert.subject for alert in alerts_of(result)] == ["ring.csv"] * is_lost
    assert reads_back(result)


def test_each_such_file_must_be_said_not_to_belong():
    automatic = night(files=[OXIMETER, replace(OXIMETER, name="b.csv")])
    one, both = (
        rescore(automatic, Review(foreign_files=frozenset(names)))
        for names in (["b.csv"], ["b.csv", "ring.csv"])
    )
    (alert,) = alerts_of(one)
    assert (one.decision, alert.text.endswith("Why."), "“ring.csv”" in alert.text) == (
        "inconclusive",
        True,
        True,
    )
    assert (said(both), alerts_of(both), reads_back(both)) == (NORMAL, [], True)
    assert night(minutes(400, 0.9), files=[OXIMETER]).decision == "apnea"


@pytest.mark.parametrize(
    ("note", "is_lost"),
    [
        (Note("oximeter-left-out", "Its pulse differs."), True),
        (Note("file-unused", "Of the files given, 1 held nothing that could be used."), True),
        (Note("file-unused", "The ECG was analysed, and not the list of beats beside it."), False),
    ],
)
def test_a_file_that_the_second_release_left_out_does_too(note, is_lost):
    opened = Result.from_dict(as_second_release(night(notes=[note])))
    assert (opened.decision, len(alerts_of(opened))) == ("normal", is_lost)
    assert [(file.is_used, file.cause) for file in opened.files] == [(False, note.text)] * is_lost
    assert (rescore(opened, Review()).decision == "inconclusive") is is_lost
    foreign = frozenset(file.name for file in opened.files)
    assert said(rescore(opened, Review(foreign_files=foreign))) == NORMAL


def test_a_result_of_the_second_release_keeps_its_reading_and_tells_what_it_can():
    parts = unscored(50, "fixed-rate"), minutes(350, 0.1, 0.7, spo2=89, with_spo2=0.8)
    today = night(*parts, events=falls(50), windows=[Window(600, 24_000)])
    opened = Result.from_dict(as_second_release(today))
    for result in (opened, rescore(opened, Review())):
        assert (result.reasons, result.ahi, result.sleep) == (today.reasons, today.ahi, today.sleep)
        assert result.oximetry == replace(
            today.oximetry, minutes_below_88=None, hypoxic_burden=None
        )
    moved = rescore(opened, Review(lights_off_minute=0))
    assert moved.minutes[0].unscored_reason == "fixed-rate"


def test_a_gappy_list_of_the_second_release_loses_its_result():
    def rescored(quality, has_ecg=False):
        rows = [replace(minute, signal_quality=quality) for minute in minutes(400, 0.9)]
        stored = as_second_release(night(rows, provenance={"input": {"has_ecg": has_ecg}}))
        return rescore(Result.from_dict(stored), Review())

    assert said(rescored(0.94)) == "inconclusive lost-signal"
    assert said(rescored(0.95)) == said(rescored(0.5, has_ecg=True)) == "apnea high-estimate"
    assert rescored(1).usable_fraction == 1


def holter(*probabilities):
    parts = [part for p in probabilities for part in (minutes(300, p, spo2=96), minutes(100, 0.9))]
    windows = [Window(24_000 * n, 24_000 * n + 18_000) for n in range(len(probabilities))]
    return night(*parts, windows=windows, events=falls(5))


def test_each_night_of_a_holter_has_its_own_result():
    result = holter(0.29, 0.05)
    first, second = result.nights
    assert (result.ahi.estimate, first.ahi.estimate, second.ahi.estimate) == (12, 24, 0)
    assert [(n.decision, n.severity, n.odi_4) for n in result.nights] == [
        ("apnea", "moderate", 1),
        ("normal", "none", 0),
    ]
    assert (second.window, second.sleep_minutes, second.scored_minutes) == (
        Window(24_000, 42_000),
        300,
        300,
    )
    assert (reads_back(result), result.dropped, holter(0.29).nights) == (True, None, ())


def test_a_good_night_does_not_dilute_a_bad_one_to_normal():
    assert said(holter(0.05, 0.05)) == NORMAL
    assert said(holter(0.15, 0)) == said(holter(0.1, 0)) == "inconclusive nights-differ"
    assert said(rescore(holter(0.05, 0.29), Review(lights_on_minute=300))) == DROPPED


def test_a_lost_file_bars_each_night_of_a_holter_from_normal_too():
    result = rescore(replace(holter(0.29, 0.05), files=(OXIMETER,)), Review())
    assert [codes(each.reasons) for each in result.nights] == [["high-estimate"], ["file-left-out"]]
    assert [each.decision for each in result.nights] == ["apnea", "inconclusive"]


def test_the_sleep_that_is_drawn_is_the_sleep_that_is_told():
    parts = minutes(100, 0, asleep=0.6), minutes(300, 0, asleep=0.9), unscored(5)
    result = rescore(night(*parts), Review(lights_off_minute=10))
    drawn = drawn_asleep(result)
    assert (result.sleep.minutes, sum(drawn[10:400])) == (324, 324)
    assert (set(drawn[:10]), set(drawn[100:400]), set(drawn[400:])) == ({True}, {True}, {None})
    assert set(drawn_asleep(night(conditions=["pacemaker"]))) == {None}


def test_the_second_releases_minutes_under_90_become_a_share():
    today = night(minutes(200, spo2=96), minutes(100, spo2=89))
    assert Result.from_dict(as_second_release(today)).oximetry.percent_below_90 == 33.3


def test_an_exclusion_holds_outside_the_lights_too():
    marks = replace(excluding([0]), spo2_excluded_minutes=frozenset([1]), lights_off_minute=10)
    result = rescore(night(minutes(400, 0.9, spo2=96, with_spo2=0.1)), marks)
    assert [(m.is_excluded, m.spo2_excluded) for m in result.minutes[:3]] == [
        (True, False),
        (False, True),
        (False, False),
    ]


def test_what_was_left_out_has_an_alert_by_its_own_name():
    result = rescore(night(files=[OXIMETER]), excluding(range(100)))
    assert [(each.code, each.level, each.title) for each in alerts_of(result)] == [
        ("dropped-sleep", "warning", "Part of the night left out"),
        ("file-left-out", "warning", "File left out"),
    ]


def test_excluding_the_spo2_takes_its_falls_and_leaves_the_hearts_events():
    pause = Event("pause", 30, 34, 4)
    automatic = night(minutes(400, spo2=96), events=[*falls(1), pause])
    assert rescore(automatic, Review(spo2_excluded_minutes=frozenset([0]))).events == (pause,)


def test_a_corrected_start_is_stored_beside_the_files_own():
    in_file = {"start_date": "2026-03-02", "start_time": "22:30:00"}
    automatic = night(provenance={"input": in_file})
    corrected = automatic.provenance.with_start(date(2026, 3, 1), time(23))
    stored = corrected.to_dict()["input"]
    assert [stored[name] for name in in_file] == ["2026-03-01", "23:00:00"]
    assert {name: stored[f"{name}_in_file"] for name in in_file} == in_file
    assert reads_back(replace(automatic, provenance=corrected))
