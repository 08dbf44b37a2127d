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


def test_time_under_90_counts_what_is_under_it():
    assert measure_oximetry(np.repeat([90, 89.9], [45, 15])).hypoxaemic_s.tolist() == [15]
