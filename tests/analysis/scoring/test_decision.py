"""Each bound of the decision, from both sides."""

from dataclasses import asdict, replace

import pytest

from analysis.scoring import CONDITIONS, Ahi, HeartRate, Result, Review, Window, rescore
from analysis.scoring.reasons import may_be_higher
from tests.analysis.scoring.nights import (
    CALIBRATION,
    LENIENT,
    falls,
    minutes,
    night,
    said,
    unscored,
)

NORMAL, APNEA = "normal low-estimate", "apnea high-estimate"


def test_the_estimate_and_its_interval_by_hand():
    result = night(minutes(probability=0.29))
    assert asdict(result.ahi) == {"estimate": 24, "low": 15, "high": 48}
    assert result.reasons[0].text.endswith(
        "shows the pattern of apnea, with an estimated AHI of 24."
    )


@pytest.mark.parametrize(
    ("burden", "count", "expected"),
    [
        (0.01, 240, Ahi(0, 0, 8)),
        (0.29, 240, Ahi(24, 15, 48)),
        (0.29, 60, Ahi(24, 8, 80)),
        (0.1234, 240, Ahi(7.3, 2.6, 22.9)),
        (1.0, 240, Ahi(95, 76.4, 120)),
        (1.3, 240, Ahi(125, 103.6, 125)),
    ],
)
def test_the_interval_widens_under_four_hours_and_keeps_to_what_is_possible(
    burden, count, expected
):
    assert CALIBRATION.estimate(burden, count) == expected


def test_the_curve_bends_by_its_exponent():
    assert replace(CALIBRATION, floor=0.04, exponent=0.5).estimate(0.25).estimate == 30


@pytest.mark.parametrize(
    ("estimate", "expected", "severity"),
    [
        (4.9, NORMAL, "none"),
        (5, "inconclusive borderline", "mild"),
        (9.9, "inconclusive borderline", "mild"),
        (10, APNEA, "mild"),
        (14.9, APNEA, "mild"),
        (15, APNEA, "moderate"),
        (29.9, APNEA, "moderate"),
        (30, APNEA, "severe"),
    ],
)
def test_the_bounds_of_the_estimate(estimate, expected, severity):
    result = night(minutes(probability=0.05 + estimate / 100), calibration=LENIENT)
    assert (said(result), result.severity) == (expected, severity)


def test_apnea_also_needs_more_than_healthy_nights_show():
    calibration = replace(CALIBRATION, apnea_from=0.25)
    assert said(night(minutes(probability=0.25), calibration=calibration)) == APNEA
    lower = night(minutes(probability=0.2499), calibration=calibration)
    assert said(lower) == "inconclusive borderline"


def test_the_bound_for_normal_is_itself_not_normal():
    calibration = replace(CALIBRATION, normal_below=0.0625)
    assert night(minutes(probability=0.0625), calibration=calibration).decision == "inconclusive"


def test_a_short_night_has_a_wider_interval_and_the_reason_names_its_signals():
    result = night(minutes(120, 0.1, with_spo2=0.29))
    assert result.ahi == Ahi(24, 11.9, 60.3)
    assert result.reasons[0].text.startswith("The heart rate and the SpO2 show the")


def test_sleep_is_judged_only_from_two_hours_of_a_heart_that_can_tell():
    awake, paced = minutes(asleep=0.0, spo2=95), frozenset(["pacemaker"])
    assert said(night(awake[:119])) == "inconclusive too-little-signal"
    assert said(night(awake[:120])) == "inconclusive little-sleep"
    assert (
        said(night(awake, conditions=paced, events=falls(200))) == "apnea desaturations pacemaker"
    )


def test_a_night_without_signal_has_no_figures():
    result = night(unscored(300))
    assert (result.heart_rate_bpm, result.usable_fraction) == (HeartRate(), 0)


def slept(total, count=400, probability=0.05):
    return [minutes(total, probability), minutes(count - total, 0, asleep=0.0)]


@pytest.mark.parametrize(
    ("code", "just_normal", "just_not"),
    [
        ("borderline", [minutes(probability=0.0899)], [minutes(probability=0.0901)]),
        # Five apnea minutes an hour, though the estimate is low.
        (
            "borderline",
            [minutes(49, 0.51), minutes(551, 0)],
            [minutes(50, 0.51), minutes(550, 0)],
        ),
        ("too-little-signal", [minutes(240)], [minutes(239)]),
        ("much-unscored", [minutes(), unscored(100)], [minutes(), unscored(101)]),
        ("no-sleep-window", [minutes(780)], [minutes(781)]),
        ("blunted-response", [minutes(swing=0.01)], [minutes(swing=0.0099)]),
        ("many-odd-beats", [minutes(non_sinus=0.1)], [minutes(non_sinus=0.101)]),
        ("little-sleep", slept(180, 240), slept(179, 240)),
        ("little-sleep", slept(240), slept(239)),
        ("little-sleep", slept(300, 700), slept(299, 700)),
        (
            "hypoxaemia",
            [minutes(9, spo2=89), minutes(spo2=95)],
            [minutes(10, spo2=89), minutes(spo2=95)],
        ),
    ],
)
def test_any_one_doubt_rules_out_normal(code, just_normal, just_not):
    assert said(night(*just_normal)) == NORMAL
    doubted = night(*just_not)
    assert (said(doubted), doubted.severity) == (f"inconclusive {code}", None)
    has_no_ahi = code in ("too-little-signal", "no-sleep-window", "little-sleep")
    assert (doubted.ahi == Ahi()) == has_no_ahi


@pytest.mark.parametrize(
    ("code", "just_apnea", "just_not"),
    [
        ("too-little-signal", [minutes(120, 0.2)], [minutes(119, 0.9)]),
        ("too-little-signal", [minutes(239, 0.2)], [minutes(239, 0.199)]),
        ("little-sleep", slept(80, 150, 0.9), slept(79, 150, 0.9)),
        ("little-sleep", slept(80, 120, 0.9), slept(79, 120, 0.9)),
        ("little-sleep", slept(160, 400, 0.9), slept(159, 400, 0.9)),
        *(
            (
                code,
                [minutes(350, 0.9), unscored(150, code)],
                [minutes(349, 0.9), unscored(151, code)],
            )
            for code in ("irregular-rhythm", "fixed-rate")
        ),
    ],
)
def test_where_the_heart_cannot_tell_there_is_no_verdict_and_no_ahi(code, just_apnea, just_not):
    assert said(night(*just_apnea)) == APNEA
    result = night(*just_not)
    assert (said(result), result.ahi, result.severity) == (f"inconclusive {code}", Ahi(), None)


def test_each_unreadable_rhythm_is_given_its_own_share():
    def text(fixed, irregular):
        parts = [unscored(fixed, "fixed-rate"), unscored(irregular, "irregular-rhythm")]
        return night(minutes(1000 - fixed - irregular), *parts).reasons[0].text

    assert "fixed in 25% of" in text(250, 120)
    assert text(250, 120).endswith("In another 12% it is irregular.")
    assert text(10, 400).endswith("In another 1% it is fixed.")
    assert "another" not in text(9, 400)


def test_the_reasons_give_their_figures():
    assert "Only 3 h 05 min could" in night(minutes(185)).reasons[0].text
    assert "1 h 05 min of sleep in 6 h 40 min" in night(*slept(65)).reasons[0].text
    assert night(minutes(300), unscored(100)).reasons[0].text.startswith("25% of the night")


def test_the_ahi_is_per_hour_of_sleep():
    result = night(*slept(200, probability=0.29))
    assert (result.ahi.estimate, result.sleep.minutes) == (24, 200)
    assert result.sleep.windows == (Window(0, 24_000),)


def test_the_sleep_time_is_told_only_where_half_the_night_shows_it():
    assert night(minutes(300), unscored(300)).sleep.minutes == 300
    assert night(minutes(300), unscored(301)).sleep.minutes is None
    assert night(minutes(), conditions=frozenset(["pacemaker"])).sleep.minutes is None


def test_the_figures_of_the_signal_and_the_heart():
    fast = [replace(minute, heart_rate_bpm=91) for minute in minutes(100, 0.9)]
    result = night(minutes(200), fast, unscored(150))
    assert (result.scored_minutes, result.usable_fraction) == (300, 0.667)
    assert (result.heart_rate_bpm, result.apnea_minutes_per_hour) == (HeartRate(70.3, 60, 91), 20)
    assert night(minutes(10)).apnea_minutes_per_hour == 0
    assert night(minutes(9)).apnea_minutes_per_hour is None


def test_a_model_without_a_calibration_can_say_apnea_but_never_normal():
    def of(apnea_minutes):
        parts = minutes(apnea_minutes, 0.9, None), minutes(600 - apnea_minutes, 0, None)
        return said(night(*parts, calibration=None))

    assert (of(50), of(49)) == ("apnea apnea-minutes", "inconclusive uncalibrated-model")


def test_a_released_result_gets_no_ahi_that_does_not_apply_but_its_json_keeps_it():
    def of(count, probability=0.05, sleep=0.9):
        rows = [
            replace(minute, evidence=replace(minute.evidence, asleep=sleep))
            for minute in minutes(count, probability, None)
        ]
        return night(rows, released=True)

    short = of(239, 0.29)
    assert (said(short), short.ahi) == ("inconclusive too-little-signal", Ahi())
    for kept in (short, rescore(short, Review()), Result.from_dict(short.to_dict())):
        assert (kept.to_dict()["ahi"]["estimate"], kept.to_dict()["severity"]) == (24, "moderate")
    assert (said(of(240, 0.29)), short.sleep.minutes) == (APNEA, None)
    assert said(of(240, sleep=0.5)) == NORMAL
    assert said(of(240, sleep=0.499)) == "inconclusive little-sleep"


@pytest.mark.parametrize("code", CONDITIONS)
def test_a_condition_invalidates_or_cautions_whoever_tells_of_it(code):
    reviewed = rescore(night(), Review(conditions=frozenset([code])))
    for result in (reviewed, night(provenance={"input": {"conditions": [code]}})):
        if code in ("pacemaker", "atrial-fibrillation", "heart-transplant", "under-18"):
            assert (said(result), result.ahi, result.cautions) == (
                f"inconclusive {code}",
                Ahi(),
                (),
            )
        else:
            assert (said(result), result.cautions[0].code) == (NORMAL, code)


@pytest.mark.parametrize(
    ("count", "events", "expected"),
    [
        (600, falls(99, 3.9), NORMAL),
        (600, falls(100, 3.9), "inconclusive frequent-desaturations"),
        (600, falls(49), NORMAL),
        (600, falls(50), "inconclusive frequent-desaturations"),
        (600, falls(149), "inconclusive frequent-desaturations"),
        (600, falls(150), "apnea desaturations"),
        (120, falls(100), "apnea desaturations too-little-signal"),
        (119, falls(100), "inconclusive too-little-signal frequent-desaturations"),
    ],
)
def test_the_bounds_of_the_oximetry(count, events, expected):
    assert said(night(minutes(count, spo2=95), events=events)) == expected


def test_the_oximetry_by_hand():
    parts = (
        minutes(100, spo2=96),
        minutes(40, spo2=87, spo2_valid_s=30, hypoxaemic_s=20, below_88_s=10),
        minutes(),
    )
    figures = night(*parts, events=falls(7) + falls(4, 3)).oximetry
    assert asdict(figures) == {
        "odi_3": 5.5,
        "odi_4": 3.5,
        "mean": 94.5,
        "lowest": 87,
        "minutes_below_90": 13.3,
        "valid_minutes": 120,
        "coverage": 0.22,
        "percent_below_90": 11.1,
        "minutes_below_88": 6.7,
        "hypoxic_burden": 2.5,
    }
    assert night(minutes(21, spo2=96, spo2_valid_s=30), minutes()).oximetry.valid_minutes == 10
    assert night(minutes(10, spo2=96), minutes(), events=falls(50, 3)).oximetry.odi_3 == 300
    assert night(minutes(9, spo2=96), minutes()).oximetry is None


def test_with_an_unusable_rhythm_the_oximeter_can_say_apnea_but_never_normal():
    fibrillating = unscored(400, "irregular-rhythm", spo2=95)
    result = night(fibrillating, events=falls(200))
    assert said(result) == "apnea desaturations irregular-rhythm"
    assert (result.ahi, result.severity, result.oximetry.odi_4) == (Ahi(), None, 30)
    assert night(fibrillating).decision == "inconclusive"


def test_the_oximeter_says_nothing_of_a_child_or_of_waking_hours():
    child = night(minutes(spo2=95), events=falls(200), conditions=frozenset(["under-18"]))
    awake = night(minutes(asleep=0.1, spo2=95), events=falls(200))
    assert said(child) == "inconclusive under-18 frequent-desaturations"
    assert said(awake) == "inconclusive little-sleep frequent-desaturations"


def test_a_level_spo2_makes_no_night_normal_whose_heart_is_like_a_patients():
    def of(by_heart):
        calibration = replace(CALIBRATION, heart_below=0.125)
        return said(night(minutes(400, by_heart, spo2=96, with_spo2=0.05), calibration=calibration))

    assert (of(0.1249), of(0.125)) == (NORMAL, "inconclusive borderline")


@pytest.mark.parametrize(
    ("by_heart", "with_spo2", "fall_count", "outweighs"),
    [
        (0.15, 0.05, 0, True),
        (0.149, 0.05, 0, False),
        (0.4, 0.1, 50, True),
        (0.4, 0.399, 0, True),
        (0.4, 0.4, 0, False),
        (0.4, 0.2, 50, False),
    ],
)
def test_a_heart_beyond_healthy_ones_leads_where_the_spo2_shows_less(
    by_heart, with_spo2, fall_count, outweighs
):
    rows = minutes(400, by_heart, spo2=96, with_spo2=with_spo2)
    result = night(rows, events=falls(fall_count), signals_used=["beats", "spo2"])
    assert result.minutes[0].probability == (by_heart if outweighs else with_spo2)
    assert ("flat-spo2" in [caution.code for caution in result.cautions]) is outweighs


@pytest.mark.parametrize(
    ("by_heart", "with_spo2", "present", "outcome", "leads"),
    [
        (0.401, 0.05, 1, "apnea high-estimate", "beats"),
        (0.399, 0.05, 1, "inconclusive signals-disagree", "beats+spo2"),
        (0.401, 0.05, 0.92, "inconclusive signals-disagree", "beats+spo2"),
        (0.399, 0.12, 1, "inconclusive signals-disagree", "beats+spo2"),
        (0.399, 0.2, 1, "apnea high-estimate", "beats+spo2"),
        (0.15, 0.05, 1, "inconclusive signals-disagree", "beats+spo2"),
        (0.149, 0.05, 1, "normal low-estimate", "beats+spo2"),
    ],
)
def test_against_the_oximeter_a_heart_shows_apnea_only_beyond_healthy_hearts(
    by_heart, with_spo2, present, outcome, leads
):
    rows = minutes(400, by_heart, spo2=96, with_spo2=with_spo2, present=present)
    result = night(rows, calibration=replace(CALIBRATION, beyond_healthy=0.4))
    assert (said(result), result.provenance.labelled_from) == (outcome, leads)
    assert may_be_higher(result.reasons) == ("disagree" in outcome)


def test_a_review_chooses_among_the_readings_again():
    def reviewed(**with_spo2):
        parts = minutes(200, 0, spo2=96, **with_spo2), minutes(400, 0.17, spo2=96, **with_spo2)
        automatic = Result.from_dict(night(*parts).to_dict())
        assert automatic.decision == "inconclusive"
        result = rescore(automatic, Review(lights_off_minute=200))
        return result.decision, result.ahi.estimate

    assert reviewed(with_spo2=0.1) == reviewed() == ("apnea", 12)
