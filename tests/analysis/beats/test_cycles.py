import numpy as np
import pytest

from analysis.beats.cycles import heart_rate_cycles

MINUTES = 20
USABLE = np.ones(MINUTES, dtype=bool)


def beats_with_dips(dips_s, depth=0.2, width_s=24):
    times_s = np.arange(0, MINUTES * 60, 0.1)
    phase = np.clip(
        (times_s - np.reshape(dips_s, (-1, 1))) / np.reshape(width_s, (-1, 1)), -0.5, 0.5
    )
    rr_s = 1 - (np.reshape(depth, (-1, 1)) * np.cos(np.pi * phase) ** 2).sum(axis=0)
    count = np.cumsum(0.1 / rr_s)
    return np.interp(np.arange(1, int(count[-1])), count, times_s)


def count(*args, **options):
    return len(heart_rate_cycles(beats_with_dips(*args, **options), USABLE))


def test_each_cycle_spans_its_surge_and_tells_the_rise():
    cycles = heart_rate_cycles(beats_with_dips([200, 250, 300], width_s=36), USABLE)
    assert [(c.start_s + c.end_s) / 2 for c in cycles] == pytest.approx([200, 250, 300], abs=2)
    assert [c.size for c in cycles] == pytest.approx([15] * 3, abs=1.5)
    assert {c.kind for c in cycles} == {"cycle"}


@pytest.mark.parametrize(
    ("dips_s", "expected"),
    [
        ([200, 250], 0),
        ([200, 325, 450], 3),
        ([200, 335, 470], 0),
        ([200, 227, 254], 3),
        ([200, 222, 244], 0),
        ([200, 260, 335], 3),
        ([200, 260, 342], 0),
    ],
)
def test_cycles_come_in_even_trains_of_three(dips_s, expected):
    assert count(dips_s) == expected


@pytest.mark.parametrize(("depth", "expected"), [(0.05, 3), (0.03, 0)])
def test_a_ripple_is_no_cycle(depth, expected):
    assert count([200, 250, 300], depth) == expected


@pytest.mark.parametrize(("middle", "expected"), [(0.1, 3), (0.06, 0)])
def test_a_dip_is_deep_against_the_local_range(middle, expected):
    assert count([200, 250, 300], [0.2, middle, 0.2]) == expected


@pytest.mark.parametrize(("middle_s", "expected"), [(30, 3), (200, 0)])
def test_cycles_are_alike(middle_s, expected):
    assert count([200, 320, 440], width_s=[16, middle_s, 16]) == expected


def test_no_cycle_is_counted_in_an_unusable_minute_or_across_a_gap():
    beats_s = beats_with_dips([210, 270, 330])
    assert not heart_rate_cycles(beats_s, np.arange(MINUTES) != 4)
    assert not heart_rate_cycles(beats_s[(beats_s < 271) | (beats_s > 283)], USABLE)
    assert heart_rate_cycles(beats_s[(beats_s < 271) | (beats_s > 277)], USABLE)


@pytest.mark.parametrize("beats_s", [[], [1.0], [1.0, 2.0, 3.0], np.arange(1200.0)])
def test_few_or_level_beats_have_no_cycles(beats_s):
    assert heart_rate_cycles(np.array(beats_s), USABLE) == []
