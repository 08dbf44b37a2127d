import numpy as np
import pytest

from analysis.oximetry import find_desaturations, measure_oximetry, valid_spo2


def dips(depth, seconds=30, count=5, level=96.0):
    dip = level - depth * np.minimum(1.5 * np.sin(np.linspace(0, np.pi, seconds)), 1)
    return np.concatenate([*[np.full(150, level), dip] * count, np.full(150, level)])


@pytest.mark.parametrize(
    ("spo2", "count"),
    [
        (dips(3), 5),
        (dips(2.8), 0),
        (dips(5, 14), 5),
        (dips(5, 9), 0),
        (np.linspace(98, 88, 3600), 0),
    ],
    ids=["3 points", "less", "long enough", "too short", "drift"],
)
def test_what_is_a_desaturation(spo2, count):
    assert len(find_desaturations(spo2)) == count


def test_a_desaturation_has_its_place_and_depth():
    (event,) = find_desaturations(dips(7, count=1))
    assert (event.start_s, event.end_s, event.size) == pytest.approx((151, 179, 7), abs=1)


@pytest.mark.parametrize("lost", [0, 49, 127, np.nan, 70])
def test_a_lost_probe_is_no_desaturation(lost):
    percent = np.full(600, 96.0)
    percent[200:240] = lost
    figures = measure_oximetry(valid_spo2(percent, 1, 600))
    assert (figures.desaturations, np.nanmin(figures.lowest)) == ([], 96)
    assert 550 <= figures.valid_s.sum() <= 560


def test_a_deep_but_gradual_fall_is_believed():
    assert np.nanmin(valid_spo2(dips(45, 90), 1, 1300)) == 51


@pytest.mark.parametrize("fs", [0.25, 1, 8, 100])
def test_any_rate_gives_the_same_desaturations(fs):
    spo2 = dips(6)
    sampled = spo2[(np.arange(int(len(spo2) * fs)) / fs).astype(int)]
    assert [e.size for e in find_desaturations(valid_spo2(sampled, fs, len(spo2)))] == [6] * 5


def test_time_under_90_and_88_counts_what_is_under_them():
    figures = measure_oximetry(np.repeat([90, 89.9, 88, 87.9], [30, 15, 10, 5]))
    assert (figures.hypoxaemic_s.tolist(), figures.below_88_s.tolist()) == ([30], [5])


def test_a_desaturations_area_is_its_depth_times_its_minutes():
    (event,) = find_desaturations(np.repeat([96.0, 90, 92, 96], [200, 20, 35, 200]))
    assert (event.kind, event.area) == ("desaturation", 4.33)


def valid(*runs):
    """Of pairs of a reading and its seconds."""
    percent = np.repeat(*np.array(runs).T).astype(float)
    return valid_spo2(percent, 1, len(percent))


def lost_seconds(*runs):
    return np.flatnonzero(np.isnan(valid(*runs))).tolist()


def test_two_seconds_on_each_side_of_a_lost_probe_go_with_it():
    sliding = (96, 100), (90, 2), (0, 10), (90, 2), (96, 100)
    assert lost_seconds(*sliding) == list(range(100, 114))
    assert np.nanmin(valid(*sliding)) == 96


@pytest.mark.parametrize(("seconds", "kept_s"), [(24, 20), (23, 0)])
def test_a_short_piece_between_two_losses_is_not_believed(seconds, kept_s):
    assert np.isfinite(valid((0, 30), (85, seconds), (0, 30))).sum() == kept_s


@pytest.mark.parametrize(
    ("reading", "seconds", "is_repaired"),
    [(92, 2, True), (100, 1, True), (93, 2, False), (92, 3, False)],
)
def test_a_spike_of_over_three_points_and_up_to_two_seconds_is_repaired(
    reading, seconds, is_repaired
):
    assert valid((96, 60), (reading, seconds), (96, 60))[60] == (96 if is_repaired else reading)


@pytest.mark.parametrize(("reading", "kept"), [(50, 50), (100.5, 100), (49, None), (101, None)])
def test_the_range_of_a_reading(reading, kept):
    spo2 = valid_spo2(np.full(60, reading), 1, 60)
    assert np.array_equal(spo2, np.full(60, kept, dtype=float), equal_nan=True)


def test_an_impossible_step_is_lost_until_the_level_is_back_or_for_two_minutes():
    assert lost_seconds((96, 100), (81, 30), (96, 100)) == []
    assert lost_seconds((96, 100), (80, 30), (90, 10), (91, 100)) == list(range(98, 142))
    assert lost_seconds((96, 100), (80, 300)) == list(range(98, 222))


@pytest.mark.parametrize(
    ("swing_to", "apart_s", "held_s", "step_to", "is_believed"),
    [
        (88, 60, 10, 66, True),
        (88, 60, 9, 66, False),
        (88, 60, 10, 65, False),
        (89, 60, 10, 66, False),
        (88, 290, 10, 66, True),
        (88, 291, 10, 66, False),
    ],
)
def test_a_step_after_a_held_reading_is_real_among_deep_swings(
    swing_to, apart_s, held_s, step_to, is_believed
):
    before = [(96, 60), (swing_to, 20), (95, apart_s), (96, held_s)]
    after = [(step_to, 15), (80, 15), (96, 60)]
    assert (lost_seconds(*before, *after) == []) is is_believed


def test_a_probe_that_keeps_slipping_does_not_vouch_for_itself():
    assert np.nanmin(valid(*[(96, 60), (75, 20)] * 10, (96, 60))) == 96


def test_a_slow_signal_is_held_and_ends_where_it_ends():
    spo2 = valid_spo2(np.repeat([96, 95], 10), 0.25, 100)
    assert np.array_equal(spo2, np.repeat([96, 95, np.nan], [40, 38, 22]), equal_nan=True)


def test_a_fast_signal_is_averaged_and_one_lost_sample_loses_its_second():
    percent = np.tile([95.0, 96, 96, 96], 100)
    percent[200] = 0
    expected = np.repeat([95.8, np.nan, 95.8], [48, 5, 47])
    assert np.array_equal(valid_spo2(percent, 4, 100), expected, equal_nan=True)


def falls(*runs):
    return [(e.start_s, e.end_s, e.size) for e in find_desaturations(valid(*runs))]


def test_a_desaturation_lasts_ten_seconds_and_ends_within_a_point_of_its_level():
    assert falls((96, 200), (92, 10), (96, 60)) == [(200, 210, 4)]
    assert falls((96, 200), (92, 9), (96, 60)) == []
    assert falls((96, 200), (90, 10), (94, 5), (95, 5), (96, 60)) == [(200, 215, 6)]


def test_a_fall_ends_with_its_own_recovery_and_survives_a_files_rounding():
    steps = (98, 200), (92, 15), (95, 15), (90, 15), (98, 60), (93, 15), (98, 60)
    assert [end_s for _, end_s, _ in falls(*steps)] == [215, 245, 320]
    assert len(find_desaturations(np.repeat([96, 93.06, 96], [200, 20, 60]))) == 1


def test_the_overshoot_after_a_sigh_is_no_level():
    assert falls((95, 200), (98, 20), (95, 60), (97, 60)) == []
    assert [size for *_, size in falls((95, 200), (98, 40), (95, 60), (97, 60))] == [3]


def test_a_flicker_does_not_split_a_fall_but_a_turn_of_two_points_does():
    def count(turn):
        return len(falls((98, 200), (93, 15), (93 + turn, 15), (89, 15), (98, 60)))

    assert (count(1), count(2)) == (1, 2)


def test_no_desaturation_reaches_across_a_gap():
    assert falls((96, 200), (0, 10), (90, 40), (96, 60)) == []
    assert falls((0, 100), (96, 200), (92, 20), (96, 60)) == [(300, 320, 4)]


def test_each_minute_has_its_own_mean_and_none_without_a_valid_second():
    figures = measure_oximetry(np.repeat([96, 94, np.nan, 90], [20, 20, 80, 60]))
    assert np.array_equal(figures.mean, [95, np.nan, 90], equal_nan=True)
    assert figures.valid_s.tolist() == [40, 0, 60]


@pytest.mark.parametrize("step_points", [0.5, 1, 2, 3])
def test_the_oximeters_step_is_found_despite_gaps_and_a_stray_reading(step_points):
    spo2 = np.round(dips(9, seconds=120, count=20)[:3600] / step_points) * step_points
    spo2[10], spo2[400:420] = 95.9, np.nan
    assert measure_oximetry(spo2).step_points == step_points


@pytest.mark.parametrize(("changes", "is_known"), [(19, False), (20, True)])
def test_a_few_changes_show_no_step(changes, is_known):
    spo2 = 96.0 - 4 * (np.minimum(np.arange(3600) // 60, changes) % 2)
    assert np.isfinite(measure_oximetry(spo2).step_points) == is_known
