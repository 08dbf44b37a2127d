"""Calibrations from nights whose answer is known."""

import math
from dataclasses import asdict, replace

import numpy as np
import pytest

from analysis.scoring import refit_calibration, with_calibration
from analysis.scoring.fitting import (
    Point,
    above_every_healthy_night,
    fit_calibration,
    fit_with_spo2,
)
from tests.analysis.scoring.nights import CALIBRATION, minutes, night, unscored


def point(burden, least, most=None, swing=0.04):
    return Point(burden=burden, swing=swing, least_ahi=least, most_ahi=most or least)


def on_a_line(*ahis):
    return [point(0.1 + ahi / 80, ahi) for ahi in ahis]


HEALTHY, ILL = on_a_line(0, 0, 0, 0), on_a_line(15, 30, 45, 60)


def test_the_curve_is_found_and_the_other_figures_follow_the_healthy():
    assert asdict(fit_calibration(HEALTHY + ILL)) == asdict(CALIBRATION) | {
        **{"floor": 0.1, "events_per_hour": 80, "below": 0, "above": 0},
        **{"normal_below": 0.1, "least_swing": 0.018, "apnea_from": 0.11},
        "beyond_healthy": 0.11,
    }
    bent = [point((ahi / 50 + 0.1**0.7) ** (1 / 0.7), ahi) for ahi in (15, 20, 30, 40)]
    fitted = fit_calibration(HEALTHY + bent)
    assert (fitted.events_per_hour, fitted.exponent) == (50, 0.7)


@pytest.mark.parametrize(
    ("points", "is_enough"),
    [
        (HEALTHY[1:] + ILL, False),
        (HEALTHY + ILL[1:], False),
        ([*HEALTHY[1:], point(0.1, 4.9), *ILL], True),
        ([*HEALTHY[1:], point(0.1, 5), *ILL], False),
        ([*HEALTHY[1:], point(0.1, 0, 5), *ILL], True),
        ([*HEALTHY[1:], point(0.1, 0, 5.1), *ILL], False),
        ([*HEALTHY, point(0.3, 14.9), *ILL[1:]], False),
    ],
)
def test_four_healthy_and_four_ill_nights_are_needed(points, is_enough):
    assert (fit_calibration(points) is not None) == is_enough


def test_a_night_within_its_groups_bounds_does_not_pull_the_curve():
    grouped = [point(0.9, 25, math.inf)] * 20
    assert fit_calibration(HEALTHY + ILL + grouped).events_per_hour == 80
    faint = [point(0.3, 25, math.inf)] * 40
    assert fit_calibration(HEALTHY + ILL + faint).estimate(0.3).estimate == pytest.approx(25, abs=1)


def test_beyond_healthy_follows_the_spread_of_the_healthy_burdens():
    spread = [point(burden, 0) for burden in (0.05, 0.05, 0.2, 0.2)]
    assert fit_calibration(spread + ILL).beyond_healthy == pytest.approx(0.1 * 2**3, abs=1e-4)


def test_normal_takes_in_most_healthy_nights_but_stays_under_every_ill_one():
    healthy = [point(burden / 100, 0) for burden in range(1, 10)]
    assert fit_calibration(healthy + ILL).normal_below == 0.08
    assert fit_calibration([*healthy, *ILL, point(0.06, 15)]).normal_below == 0.051
    assert fit_calibration([*healthy, *ILL, point(0.06, 14.9)]).normal_below == 0.08


def test_apnea_begins_above_the_healthy_unless_too_many_ill_lie_among_them():
    ill = [point(0.2 + index / 1000, 30) for index in range(1, 100)]
    assert fit_calibration([*HEALTHY, point(0.18, 0), *ill]).apnea_from == 0.198
    assert fit_calibration([*HEALTHY, point(0.25, 0), *ill]).apnea_from == 0.207


def test_the_interval_covers_nine_in_ten_new_nights():
    random = np.random.default_rng(0)
    ahis = random.uniform(15, 60, 1500)
    points = [point(0.1 + a / 80 * random.lognormal(0, 0.15), a) for a in ahis]
    fitted = fit_calibration(HEALTHY + points[:500])
    covered = [(a := fitted.estimate(p.burden)).low <= p.least_ahi <= a.high for p in points[500:]]
    assert np.mean(covered) == pytest.approx(0.9, abs=0.025)


@pytest.mark.parametrize(("count", "borrows"), [(19, True), (20, False)])
def test_with_spo2_the_heart_lends_what_few_nights_cannot_show(count, borrows):
    by_heart = [*HEALTHY, *ILL, point(0.2, 40), point(0.6, 16)]
    own = [replace(p, swing=1) for p in HEALTHY + on_a_line(*range(20, 16 + count))]
    fitted, heart = fit_with_spo2(own, by_heart), fit_calibration(by_heart)
    assert min(heart.below, heart.above) > 0
    assert (fitted.below, fitted.above) == ((heart.below, heart.above) if borrows else (0, 0))
    assert (fitted.heart_below, fitted.least_swing) == (0.19, heart.least_swing)
    assert fit_with_spo2(own, ILL) is None
    assert fit_with_spo2(ILL, by_heart) is None


def test_with_spo2_nearly_all_healthy_nights_can_be_normal():
    healthy = [point(burden / 1000, 0) for burden in range(1, 100)]
    assert fit_with_spo2(healthy + ILL, HEALTHY + ILL).normal_below == 0.097


def test_few_nights_give_an_interval_out_to_their_largest_errors():
    fitted = fit_calibration([*HEALTHY, *ILL, point(0.1 + 24 / 80, 15), point(0.1 + 24 / 80, 48)])
    assert (fitted.below, fitted.above) == (1, 2)


def test_a_released_result_counts_as_one_from_beats():
    released = night(minutes(240, 0.25), provenance={"model": {"sha256": "a"}}, released=True)
    assert with_calibration(released, clinic(list(range(0, 60, 3)))).ahi.estimate == 30


def test_a_night_counts_from_two_scored_hours():
    assert Point.of(night(minutes(120, 0.25)).minutes, 20, 30) == point(0.25, 20, 30, swing=0.03)
    assert Point.of(night(minutes(119, 0.25), unscored(50)).minutes, 20, 30) is None


def of_model(probability, model="a", signals="beats"):
    provenance = {"model": {"sha256": model}, "labelled_from": signals}
    return night(minutes(240, probability), provenance=provenance)


def clinic(ahis):
    return refit_calibration([of_model(0.05 + ahi / 150) for ahi in ahis], ahis, "Ours")


def test_a_clinics_calibration_needs_twenty_nights_and_five_ill():
    assert clinic([3] * 15 + [15] * 5) is not None
    assert clinic([3] * 14 + [15] * 5) is None
    assert clinic([3] * 16 + [15] * 4) is None
    with pytest.raises(ValueError, match="one model"):
        refit_calibration([of_model(0.1), of_model(0.1, "b")], [1, 1])


def test_a_clinics_calibration_serves_its_own_model_and_signals_and_never_loosens_normal():
    own = clinic(list(range(0, 60, 3)))
    result = with_calibration(of_model(0.25), own)
    assert (result.ahi.estimate, result.provenance["calibration"]["name"]) == (30, "Ours")
    assert own["by_signals"]["beats"]["normal_below"] == CALIBRATION.normal_below
    for other in (of_model(0.25, "b"), of_model(0.25, signals="beats+spo2")):
        assert with_calibration(other, own) is other
    assert with_calibration(result, None) is result


@pytest.mark.parametrize(("before", "after"), [(0.21, 0.22), (0.23, 0.23)])
def test_new_healthy_nights_can_only_raise_the_bound_for_apnea(before, after):
    points = [*HEALTHY, point(0.2, 4), *ILL]
    raised = above_every_healthy_night(replace(CALIBRATION, apnea_from=before), points)
    assert raised == replace(CALIBRATION, apnea_from=after)
