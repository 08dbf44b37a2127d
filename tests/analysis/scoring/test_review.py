"""A clinician's marks and lights."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.events import Event
from analysis.notes import Note
from analysis.scoring import Result, Review, Window, rescore
from tests.analysis.scoring.nights import as_first_release, falls, minutes, night, said, unscored

COUNT = 300
QUICK = settings(max_examples=40, derandomize=True, deadline=None)
share = st.floats(0, 1)
nights = st.lists(st.tuples(share, st.floats(0.3, 1) | st.none()), min_size=6, max_size=6).map(
    lambda parts: night(*(minutes(COUNT // 6, *part) for part in parts))
)
spans = st.tuples(st.integers(0, COUNT), st.integers(0, COUNT)).map(lambda s: range(*sorted(s)))


def marked(automatic, *marks):
    labels = {index: label for span, label in marks for index in span}
    return rescore(automatic, Review(labels=labels, stated_reason="Artefact."))


@QUICK
@given(nights, spans)
def test_a_mark_that_changes_no_label_changes_nothing(automatic, span):
    agreeing = {index: automatic.minutes[index].label for index in span}
    assert rescore(automatic, Review(labels=agreeing)) == automatic


@QUICK
@given(nights, spans, st.sampled_from(["apnea", "normal"]), spans)
def test_marking_apnea_never_lowers_the_estimate_nor_normal_raises_it(
    automatic, first, label, span
):
    before = marked(automatic, (first, label))
    more, less = (marked(automatic, (first, label), (span, mark)) for mark in ("apnea", "normal"))
    estimates = [result.ahi.estimate for result in (less, before, more)]
    told = [estimate for estimate in estimates if estimate is not None]
    assert told == sorted(told)
    assert before.decision != "apnea" or more.decision == "apnea"
    assert more.decision != "normal" or before.decision != "apnea"


def test_a_changed_label_counts_as_certain_and_apnea_as_sleep():
    automatic = night(minutes(100, 0.6), minutes(200, 0.3), minutes(100, 0, asleep=0.0))
    assert automatic.ahi.estimate == 35
    assert marked(automatic, (range(100), "normal")).ahi.estimate == 15
    woken = marked(automatic, (range(300, 400), "apnea"))
    assert (woken.ahi.estimate, woken.sleep.minutes) == (50, 400)
    assert [minute.edited for minute in woken.minutes] == [False] * 300 + [True] * 100


def test_marking_normal_or_leaving_apnea_adds_no_sleep():
    automatic = night(minutes(100, 0.6, asleep=0.75), minutes(300))
    assert automatic.sleep.minutes == marked(automatic, (range(100), "normal")).sleep.minutes == 375


def test_a_result_reads_back_and_rescores_whole():
    automatic = night(
        minutes(probability=0.29, spo2=95), events=falls(9), signals_used=["beats", "spo2"]
    )
    automatic = replace(automatic, notes=(Note("gap", "A gap."),), traces="signals")
    plain = automatic.to_dict()
    assert plain == json.loads(json.dumps(plain))
    assert Result.from_dict(plain | {"conclusion": "apnea"}) == automatic
    again = rescore(automatic, Review())
    assert (again, again.traces, again.duration_s) == (automatic, "signals", 24_000)
    assert (again.signals_used, again.notes) == (("beats", "spo2"), automatic.notes)
    with pytest.raises(ValueError, match="Upgrade"):
        Result.from_dict(plain | {"schema": 2})


def test_a_released_result_opens_without_the_newer_fields_and_takes_lights():
    today = night(minutes(100, 0.9, None), minutes(300, 0.05, None))
    opened = Result.from_dict(as_first_release(today))
    assert (opened.provenance.version, opened.provenance.rules) == ("0.1.0", 1)
    for result in (opened, rescore(opened, Review())):
        assert replace(result, provenance=today.provenance) == today
    assert rescore(opened, Review(lights_off_minute=100, stated_reason="Up.")).decision == "normal"


def test_normal_minutes_outside_the_night_come_back_as_normal():
    automatic = night(minutes(600), windows=[Window(0, 300 * 60)])
    assert rescore(automatic, Review(lights_on_minute=600)).scored_minutes == 600


def test_excluded_minutes_count_for_nothing():
    racing = [replace(minute, heart_rate_bpm=120) for minute in minutes(50, 0.9)]
    result = marked(night(racing, minutes()), (range(50), "excluded"))
    assert (said(result), result.heart_rate_bpm.highest) == ("normal low-estimate", 60)
    first = result.minutes[0]
    assert (first.label, first.unscored_reason, first.edited) == ("unscored", "excluded", True)


def test_a_reviewer_cannot_make_a_minute_without_signal_normal():
    reviewed = marked(night(minutes(100), unscored(300)), (range(400), "normal"))
    assert (reviewed.scored_minutes, reviewed.decision) == (100, "inconclusive")


@pytest.fixture(scope="module")
def holter():
    day = minutes(500, 0.9, spo2=95)
    parts = day[:90], unscored(10), day[:400], minutes(spo2=95), day, minutes(spo2=95), day
    windows = [Window(500 * 60, 900 * 60), Window(1400 * 60, 1800 * 60)]
    return night(*parts, windows=windows, events=falls(1000))


def test_only_a_holters_nights_count(holter):
    assert (said(holter), holter.scored_minutes) == ("normal low-estimate", 800)
    assert (holter.sleep.minutes, holter.oximetry.odi_3) == (800, 0)
    assert rescore(Result.from_dict(holter.to_dict()), Review()) == holter


@pytest.mark.parametrize(
    ("off", "on", "window"),
    [
        (0, 300, (0, 300)),
        (450, None, (450, 900)),
        (900, None, (900, 1800)),
        (2000, None, (2000, 2300)),
        (None, 1700, (1400, 1700)),
        (None, 1400, (500, 1400)),
        (None, 300, (0, 300)),
        (2000, 9999, (2000, 2300)),
    ],
)
def test_the_reviewers_times_win(holter, off, on, window):
    result = rescore(holter, Review(lights_off_minute=off, lights_on_minute=on))
    assert result.sleep.windows == (Window(window[0] * 60, window[1] * 60),)
    counted = [
        i for i, minute in enumerate(result.minutes) if minute.unscored_reason != "lights-on"
    ]
    assert counted == list(range(*window))


def test_minutes_taken_back_in_are_what_they_were_and_can_be_marked(holter):
    review = Review(labels={0: "normal", 400: "normal"}, lights_off_minute=0, lights_on_minute=300)
    result = rescore(holter, review)
    assert [result.minutes[i].label for i in (0, 1, 90)] == ["normal", "apnea", "unscored"]
    assert (result.minutes[90].unscored_reason, result.minutes[90].if_counted) == (
        "no-signal",
        None,
    )
    assert (result.decision, result.oximetry.odi_4, result.minutes[400].edited) == (
        "apnea",
        186.2,
        False,
    )


def test_what_else_the_beats_show_is_a_caution_with_its_figures():
    events = [
        Event("irregular-rhythm", 0, 1800, 90),
        Event("irregular-rhythm", 3000, 3600, 90),
        Event("pause", 10, 13.4),
        Event("fast-rate", 0, 120, 230),
        Event("fast-rate", 600, 660, 160),
        Event("slow-rate", 0, 60, 31),
        Event("slow-rate", 120, 180, 33),
        Event("cycle", 0, 50, 12),
    ]
    optical = {"code": "optical", "text": "From a pulse."}
    provenance = {"input": {"cautions": [optical], "has_ecg": True}, "heart_preferred": True}
    result = night(
        unscored(40, "irregular-rhythm"),
        minutes(360),
        events=events,
        provenance=provenance,
        signals_used=["beats", "spo2"],
    )
    texts = {note.code: note.text.split(". ")[0] for note in result.cautions}
    assert texts == {
        "optical": "From a pulse.",
        "flat-spo2": "The heart shows more apnea than the SpO2 does",
        "irregular-rhythm": "The rhythm is irregular for 40 minutes (10% of the recording), in "
        "2 episodes",
        "pause": "The ECG shows 1 pause of 3.4 s",
        "fast-rate": "The heart rate is very fast for 3 minutes, in 2 episodes, and reaches about "
        "230 a minute",
        "slow-rate": "The heart rate is very slow for 2 minutes, in 2 episodes, and reaches about "
        "31 a minute",
    }
    assert result.decision == "normal"
    assert rescore(result, Review(lights_off_minute=100)).cautions == result.cautions
