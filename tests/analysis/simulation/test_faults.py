import numpy as np
import pytest

from analysis.beats.intervals import is_sinus, non_sinus_share, present_share, timing_jitter_s
from analysis.simulation import faults

BEATS_S = np.arange(0, 36_000, 0.9)


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.mark.parametrize(
    ("fault", "strength", "present"),
    [
        (faults.with_regular_gaps, 7, 1 - 7.9 / 33),
        (faults.with_random_gaps, 0.2, 0.78),
        (faults.with_missed_beats, 0.1, 0.81),
        (faults.with_jitter, 0.025, 1),
        (faults.with_ectopy, 0.1, 1),
        (faults.with_extra_beats, 0.02, 1),
    ],
)
def test_quality_counts_the_seconds_that_a_fault_leaves(random, fault, strength, present):
    beats_s = fault(BEATS_S, random, strength)
    assert np.all(np.diff(beats_s) > 0)
    assert present_share(beats_s, 600).mean() == pytest.approx(present, abs=0.015)


@pytest.mark.parametrize(("long_s", "present"), [(1.69, 1), (1.71, 1 - 1.71 / 60)])
def test_an_interval_is_lost_from_the_length_of_a_missed_beat(long_s, present):
    beats_s = np.cumsum([0, *[1] * 30, long_s, *[1] * 30])
    assert present_share(beats_s, 1) == pytest.approx([present])


@pytest.mark.parametrize("beats_s", [[], [3.0], [3.0, 30.0]])
def test_too_few_beats_leave_nothing(beats_s):
    assert present_share(np.array(beats_s), 2).tolist() == [0, 0]


def test_jitter_moves_beats_by_its_spread(random):
    assert np.std(faults.with_jitter(BEATS_S, random, 0.01) - BEATS_S) == pytest.approx(0.01, 0.05)


def test_an_ectopic_beat_spoils_two_intervals_and_an_extra_one_adds_a_beat(random):
    ectopic_s = faults.with_ectopy(BEATS_S, random, 0.02)
    assert np.mean(~is_sinus(np.diff(ectopic_s))) == pytest.approx(0.04, abs=0.005)
    extra_s = faults.with_extra_beats(BEATS_S, random, 0.1)
    assert len(extra_s) / len(BEATS_S) == pytest.approx(1.1, abs=0.005)


def test_an_oximeter_holds_rounds_and_loses_its_readings(random):
    percent = 92 + 5 * np.sin(np.arange(36_000) / 9)
    coarse = faults.with_coarse_steps(percent, random, 4, 2)
    assert set(coarse) == {88, 90, 92, 94, 96}
    assert len(set(np.flatnonzero(np.diff(coarse)) % 4)) == 1
    lost = np.isnan(faults.with_dropouts(percent, random, 0.3))
    assert lost.mean() == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize("spread_s", [0, 0.01, 0.03])
def test_jitter_is_told_from_deep_breathing_and_across_gaps(random, spread_s):
    breathing_s = BEATS_S + 0.04 * np.sin(2 * np.pi * BEATS_S / 4)
    beats_s = faults.with_regular_gaps(faults.with_jitter(breathing_s, random, spread_s), random, 7)
    assert np.nanmedian(timing_jitter_s(beats_s, 600)) == pytest.approx(spread_s, abs=0.002)


def test_a_gap_is_no_odd_beat(random):
    assert np.nanmean(non_sinus_share(faults.with_regular_gaps(BEATS_S, random, 7), 600)) == 0
    assert np.isnan(timing_jitter_s(BEATS_S[:12], 1)).all()
