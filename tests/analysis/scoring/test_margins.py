"""A fault may cost a night its verdict, and never gives it the opposite one."""

from dataclasses import astuple, replace

import pytest

from analysis.scoring.margins import fault_margins
from analysis.scoring.readings import Reading
from tests.analysis.scoring.nights import CALIBRATION, falls, minutes, night, said

FOR_GAPS = replace(CALIBRATION, apnea_from=0.2, least_present=0.6)


@pytest.mark.parametrize(
    ("fault", "margins"),
    [
        ({"present": 0.98, "non_sinus": 0.02, "jitter_s": 0.006}, (1, 1)),
        ({}, (1, 1)),
        ({"present": 0.95, "non_sinus": 0.05, "jitter_s": 0.012}, (1.705, 1)),
        ({"present": 0.75}, (1.345, 1.2)),
        ({"non_sinus": 0.15}, (1.26, 1.15)),
        ({"jitter_s": 0.008}, (1.2, 1)),
        ({"jitter_s": 0.022}, (1.6, 1.3)),
        ({"present": 0.75, "non_sinus": 0.15, "jitter_s": 0.022}, (2.205, 1.65)),
    ],
)
def test_the_margins_grow_with_each_fault_beyond_a_laboratorys(fault, margins):
    found = fault_margins(minutes(10, **fault), Reading.BY_HEART)
    assert astuple(found) == pytest.approx(margins)


@pytest.mark.parametrize(
    ("step", "reading", "margins"),
    [
        (None, Reading.WITH_SPO2, (1.345, 1.2)),
        (1, Reading.WITH_SPO2, (1.345, 1.2)),
        (2, Reading.WITH_SPO2, (2.25 * 1.345, 1.2)),
        (2, Reading.BY_HEART, (1.345, 1.2)),
        (0.1, Reading.BY_SPO2, (1, 1)),
        (2, Reading.BY_SPO2, (2.25, 1)),
        (5, Reading.BY_SPO2, (2.5, 1)),
    ],
)
def test_a_reading_answers_for_the_faults_of_its_own_signals(step, reading, margins):
    rows = minutes(10, spo2=96, spo2_step=step, present=0.75)
    assert astuple(fault_margins(rows, reading)) == pytest.approx(margins)


@pytest.mark.parametrize(
    ("step", "fall_count", "decision", "is_cautioned"),
    [
        (1, 100, "apnea", False),
        (1.4, 100, "inconclusive", False),
        (1.5, 100, "inconclusive", True),
        (2, 224, "inconclusive", True),
        (2, 226, "apnea", True),
    ],
)
def test_a_coarse_oximeter_needs_more_falls_and_says_so(step, fall_count, decision, is_cautioned):
    result = night(minutes(400, spo2=96, spo2_step=step), events=falls(fall_count))
    assert result.decision == decision
    assert ("coarse-spo2" in [caution.code for caution in result.cautions]) is is_cautioned


@pytest.mark.parametrize(
    ("probability", "clean", "lossy"),
    [
        (0.074, "normal", "normal"),
        (0.076, "normal", "inconclusive"),
        (0.268, "apnea", "inconclusive"),
        (0.27, "apnea", "apnea"),
    ],
)
def test_a_lossy_night_must_lie_further_from_each_bound(probability, clean, lossy):
    nights = [night(minutes(400, probability, present=p), calibration=FOR_GAPS) for p in (1, 0.75)]
    assert [each.decision for each in nights] == [clean, lossy]


@pytest.mark.parametrize(("by_heart", "decision"), [(0.099, "normal"), (0.101, "inconclusive")])
def test_so_must_the_heart_beside_an_oximeter(by_heart, decision):
    rows = minutes(400, by_heart, spo2=96, with_spo2=0.05, present=0.75)
    assert night(rows, calibration=replace(FOR_GAPS, heart_below=0.12)).decision == decision


@pytest.mark.parametrize(
    ("jitter_s", "outcome"), [(0.036, "apnea high-estimate"), (0.037, "inconclusive coarse-timing")]
)
def test_more_jitter_than_training_covered_gives_no_verdict(jitter_s, outcome):
    assert said(night(minutes(400, 0.8, jitter_s=jitter_s))) == outcome


@pytest.mark.parametrize(("sleep", "decision"), [(0.5, "normal"), (0.498, "inconclusive")])
def test_a_model_whose_sleep_is_calibrated_needs_less_of_it(sleep, decision):
    rows = minutes(500, sleep=sleep)
    assert night(rows, calibration=replace(CALIBRATION, least_sleep_share=0.5)).decision == decision
    assert said(night(rows)) == "inconclusive little-sleep"


@pytest.mark.parametrize(
    ("share", "outcome"), [(0.3, "apnea high-estimate"), (0.301, "inconclusive misread-beats")]
)
def test_nor_do_more_odd_beats(share, outcome):
    assert said(night(minutes(400, 0.8, non_sinus=share))) == outcome


@pytest.mark.parametrize(
    ("valid_s", "by_heart", "with_spo2", "fall_count", "decision"),
    [
        (57, 0.3, 0.2, 0, "apnea"),
        (56, 0.3, 0.2, 0, "inconclusive"),
        (18, 0.3, None, 0, "inconclusive"),
        (17, 0.3, None, 0, "apnea"),
        (30, 0.3, None, 17, "apnea"),
        (30, 0.401, None, 0, "apnea"),
    ],
)
def test_gaps_in_a_flat_spo2_do_not_hand_the_night_to_a_restless_heart(
    valid_s, by_heart, with_spo2, fall_count, decision
):
    rows = minutes(400, by_heart, spo2=96, with_spo2=with_spo2, spo2_valid_s=valid_s)
    calibration = replace(CALIBRATION, beyond_healthy=0.4)
    result = night(rows, calibration=calibration, events=falls(fall_count))
    assert (
        said(result)
        == f"{decision} {'high-estimate' if decision == 'apnea' else 'signals-disagree'}"
    )


@pytest.mark.parametrize(("witnessed", "decision"), [(0.101, "inconclusive"), (0.099, "apnea")])
def test_a_probe_that_fell_off_before_the_apnea_does_not_speak_against_it(witnessed, decision):
    parts = minutes(200, witnessed, spo2=96), minutes(200, 0.3)
    assert night(*parts, calibration=replace(CALIBRATION, beyond_healthy=0.4)).decision == decision


@pytest.mark.parametrize(("by_spo2", "decision"), [(0.449, "inconclusive"), (0.451, "apnea")])
def test_a_coarse_oximeter_alone_must_lie_further_from_the_bound(by_spo2, decision):
    rows = minutes(400, spo2=96, by_spo2=by_spo2, spo2_step=2, present=0.5)
    assert night(rows, calibration=FOR_GAPS).decision == decision
