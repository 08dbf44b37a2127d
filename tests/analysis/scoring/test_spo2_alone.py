"""An oximeter alone, and the SpO2 standing in for a heart that cannot tell."""

from dataclasses import replace

import pytest

from analysis.scoring import Ahi, Result, Review, rescore
from analysis.scoring.readings import Reading
from tests.analysis.scoring.nights import (
    CALIBRATION,
    falls,
    minutes,
    night,
    oximeter_alone,
    said,
    unscored,
)

APNEA, UNDECIDED = "apnea spo2-pattern oximeter-alone", "inconclusive oximeter-alone"
PACED = Review(conditions=frozenset(["pacemaker"]))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"by_spo2": 0}, UNDECIDED),
        ({"by_spo2": 0.149}, UNDECIDED),
        ({"by_spo2": 0.15}, APNEA),
        ({"by_spo2": 0.25, "calibration": replace(CALIBRATION, apnea_from=0.25)}, APNEA),
        ({"by_spo2": 0.24, "calibration": replace(CALIBRATION, apnea_from=0.25)}, UNDECIDED),
        ({"by_spo2": 0.9, "calibration": None}, UNDECIDED),
        ({"by_spo2": 0.9, "count": 120}, APNEA),
        ({"by_spo2": 0.9, "count": 119}, f"{UNDECIDED} too-little-signal"),
        ({"spo2": None}, f"{UNDECIDED} too-little-signal"),
        ({"by_spo2": None, "events": falls(100)}, "apnea desaturations oximeter-alone"),
        ({"by_spo2": None, "events": falls(99)}, f"{UNDECIDED} frequent-desaturations"),
        ({"by_spo2": 0.9, "conditions": ["pacemaker"]}, APNEA),
        ({"by_spo2": 0.9, "conditions": ["under-18"]}, f"{UNDECIDED} under-18"),
    ],
)
def test_an_oximeter_alone_says_apnea_or_nothing_and_gives_no_ahi(options, expected):
    result = oximeter_alone(**options)
    assert (said(result), result.ahi, result.severity) == (expected, Ahi(), None)
    assert (result.sleep.minutes, result.has_heart) == (None, False)
    assert rescore(Result.from_dict(result.to_dict()), Review()).minutes == result.minutes


def test_no_review_makes_an_oximeter_alone_normal():
    review = Review(labels=dict.fromkeys(range(400), "normal"), stated_reason="Checked.")
    assert said(rescore(oximeter_alone(by_spo2=0.9), review)) == UNDECIDED


@pytest.mark.parametrize(
    ("valid_s", "by_spo2", "expected"),
    [
        (30, 0.51, "apnea"),
        (30, 0.5, "normal"),
        (29, 0.9, "poor-signal"),
        (0, 0.9, "no-signal"),
        (60, None, "not-labelled"),
    ],
)
def test_a_minute_needs_half_its_spo2_and_a_model_that_reads_it(valid_s, by_spo2, expected):
    rows = unscored(20, spo2=96, spo2_valid_s=valid_s, by_spo2=by_spo2)
    result = night(rows, provenance={"labelled_from": "spo2"}, signals_used=["spo2"])
    assert (result.minutes[0].unscored_reason or result.minutes[0].label) == expected
    assert result.usable_fraction == round(valid_s / 60, 3)


def test_a_pacemaker_ticked_later_hands_the_night_to_the_spo2():
    automatic = night(minutes(spo2=96, with_spo2=0.05, by_spo2=0.6))
    paced = rescore(Result.from_dict(automatic.to_dict()), PACED)
    assert (automatic.provenance.labelled_from, automatic.cautions) == ("beats+spo2", ())
    assert (said(paced), paced.ahi) == ("apnea spo2-pattern pacemaker", Ahi())
    assert (paced.provenance.labelled_from, paced.cautions[0].code) == ("spo2", "spo2-alone")
    assert (paced.minutes[0].label, paced.minutes[0].asleep) == ("apnea", None)
    assert "in 60 minutes of each hour" in paced.reasons[0].text
    assert rescore(paced, Review()) == automatic


@pytest.mark.parametrize("by_spo2", [0.05, 0.9])
@pytest.mark.parametrize(
    ("code", "rows"),
    [
        ("irregular-rhythm", lambda **spo2: unscored(400, "irregular-rhythm", **spo2)),
        ("fixed-rate", lambda **spo2: unscored(400, "fixed-rate", **spo2)),
        ("too-little-signal", lambda **spo2: unscored(400, "poor-signal", **spo2)),
        ("lost-signal", lambda **spo2: minutes(400, 0.9, present=0.7, **spo2)),
    ],
)
def test_the_spo2_stands_in_for_an_unusable_heart(code, rows, by_spo2):
    result = night(rows(spo2=96, by_spo2=by_spo2))
    expected = f"apnea spo2-pattern {code}" if by_spo2 > 0.5 else f"inconclusive {code}"
    assert (said(result), result.scored_minutes, result.ahi) == (expected, 400, Ahi())
    assert ("AHI" in result.reasons[-1].text) == (result.decision == "apnea")
    assert "needs 4 hours" not in result.reasons[-1].text or result.decision != "apnea"


@pytest.mark.parametrize(("further", "chosen"), [(25, "beats"), (26, "spo2")])
def test_a_short_sound_heart_gives_way_only_to_much_more_spo2(further, chosen):
    spo2 = {"spo2": 96, "by_spo2": 0.9}
    assert night(minutes(100, **spo2), unscored(further, **spo2)).provenance.labelled_from == chosen


def test_the_spo2_does_not_stand_in_for_a_child_for_waking_hours_or_without_a_minute():
    child = night(minutes(spo2=96, by_spo2=0.9), conditions=["under-18"])
    awake = night(
        minutes(120, asleep=0.0, spo2=96, by_spo2=0.9), unscored(200, spo2=96, by_spo2=0.9)
    )
    lost = rescore(night(minutes(by_spo2=0.9)), PACED)
    for result in (child, awake, lost):
        assert (result.decision, result.provenance.labelled_from) == ("inconclusive", "beats")


@pytest.mark.parametrize(
    ("present", "calibration", "expected", "cautions"),
    [
        (0.91, CALIBRATION, "apnea high-estimate", []),
        (0.9, CALIBRATION, "apnea high-estimate", ["gaps"]),
        (0.899, CALIBRATION, "inconclusive lost-signal", []),
        (0.899, None, "inconclusive lost-signal", []),
        (0.6, replace(CALIBRATION, least_present=0.6), "apnea high-estimate", ["gaps"]),
    ],
)
def test_more_gaps_than_the_model_has_met_give_no_result(present, calibration, expected, cautions):
    result = night(minutes(400, 0.9, present=present), calibration=calibration)
    assert (said(result), [each.code for each in result.cautions]) == (expected, cautions)
    assert result.usable_fraction == present


def test_a_night_of_minutes_too_gappy_to_use_blames_the_device():
    def of(count, present=0.4):
        return night(minutes(300, present=1.0), unscored(count, "poor-signal", present=present))

    assert said(of(300)) == said(of(301, 0.5)) == "inconclusive much-unscored"
    assert said(of(301, 0)) == "inconclusive much-unscored"
    assert said(of(301)) == "inconclusive lost-signal"
    assert "take 30% of" in of(301).reasons[0].text


def test_only_a_reading_of_the_heart_has_a_calibration_with_the_edr():
    assert [each.signals(has_edr=False) for each in Reading] == ["beats", "beats+spo2", "spo2"]
    with_edr = [each.signals(has_edr=True) for each in Reading]
    assert with_edr == ["beats+edr", "beats+spo2+edr", "spo2"]
    assert [Reading.of(signals) for signals in with_edr] == list(Reading)


@pytest.mark.parametrize(
    ("scored", "words"),
    [
        (lambda: oximeter_alone(by_spo2=0.9), "Only an oximeter was recorded, so there is no AHI."),
        (
            lambda: night(minutes(400, spo2=96, by_spo2=0.9, present=0.5)),
            "too many gaps to estimate",
        ),
        (lambda: oximeter_alone(count=100), "1 h 40 min"),
        (lambda: oximeter_alone(spo2=None), "Almost none"),
    ],
)
def test_the_last_reason_says_what_was_lacking(scored, words):
    assert words in scored().reasons[-1].text
