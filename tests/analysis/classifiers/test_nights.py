import numpy as np
import pytest

from analysis.classifiers.network.nights import find_nights

AWAKE, ASLEEP = 0.1, 0.9


@pytest.mark.parametrize(
    ("stretches", "nights"),
    [
        ([(AWAKE, 600), (ASLEEP, 450), (AWAKE, 400)], [(600, 1050)]),
        ([(ASLEEP, 400), (AWAKE, 1000), (ASLEEP, 450)], [(0, 400), (1400, 1850)]),
        ([(AWAKE, 600), (ASLEEP, 180), (AWAKE, 400)], [(514, 780)]),
        ([(AWAKE, 600), (ASLEEP, 179), (AWAKE, 400)], []),
        ([(AWAKE, 500), (ASLEEP, 200), (AWAKE, 60), (ASLEEP, 200)], [(500, 960)]),
        ([(ASLEEP, 60), (AWAKE, 400), (ASLEEP, 400), (np.nan, 300)], [(460, 860)]),
        ([(AWAKE, 500), (ASLEEP, 200), (np.nan, 120), (ASLEEP, 99)], [(500, 919)]),
        ([(np.nan, 1440)], []),
    ],
    ids=["one", "two", "shortest", "nap", "woken", "nap and night", "lead off", "no signal"],
)
def test_the_nights_of_a_holter(stretches, nights):
    asleep = np.repeat(*zip(*stretches, strict=True))
    assert list(find_nights(asleep, rr_s=0.6 + asleep / 2)) == nights


def test_a_slow_heart_marks_the_night_where_sleep_is_faint_but_not_if_it_fills_half_the_day():
    rr_s = np.repeat([0.7, 1.0, 0.7], 480)
    assert find_nights(np.repeat([0.1, 0.25, 0.1], 480), rr_s) == ((480, 960),)
    assert find_nights(np.full(1440, 0.05), rr_s) == ((480, 908),)
    assert find_nights(np.full(1440, 0.05), np.repeat([0.7, 1.0], [720, 720])) == ()


def test_a_restful_evening_lengthens_the_night_less_than_sleep_does():
    def night(evening):
        asleep = np.repeat([AWAKE, evening, ASLEEP, AWAKE], [600, 240, 450, 150])
        return find_nights(asleep, rr_s=np.repeat([0.7, 0.9, 1.0, 0.7], [600, 240, 450, 150]))[0]

    assert night(0.5) == pytest.approx((840, 1290), abs=10)
    assert 700 < night(ASLEEP)[0] < 780


def test_a_day_that_looks_asleep_throughout_gives_nights_of_a_usual_length():
    nights = find_nights(np.full(1440, ASLEEP), np.ones(1440))
    assert 450 < max(end - first for first, end in nights) < 600
