import itertools

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from analysis.respiration import RATE_METHODS, sampling
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.viterbi import best_path
from tests.analysis.respiration.signals import breathing_ecg, derive

TIMES_S = np.arange(5 * 240) / 4


def wave(per_minute):
    return np.sin(2 * np.pi * np.cumsum(np.broadcast_to(per_minute, TIMES_S.shape)) / 240)


def rates(method, signal):
    return RATE_METHODS.load(method)(signal, len(signal) // 240)


@pytest.mark.parametrize("method", RATE_METHODS.names)
@pytest.mark.parametrize("per_minute", [7, 14.3, 27])
def test_a_steady_rate(method, per_minute):
    assert rates(method, 5 + wave(per_minute)) == pytest.approx([per_minute] * 5, abs=0.35)


@pytest.mark.parametrize("method", RATE_METHODS.names)
def test_each_minute_has_its_own_rate(method):
    expected = np.array([12, 15, 19, 16, 13])
    assert rates(method, wave(np.repeat(expected, 240))) == pytest.approx(expected, abs=0.6)


def test_the_default_follows_a_child():
    assert rates("default", wave(38)) == pytest.approx([38] * 5, abs=0.3)


def test_the_default_is_not_drawn_off_by_a_brief_stronger_wave():
    signal = wave(22) + 3.5 * wave(8) * (np.abs(TIMES_S - 150) < 10)
    assert rates("spectral-peak", signal)[2] == pytest.approx(8, abs=1)
    assert rates("default", signal)[2] == pytest.approx(22, abs=0.5)


def test_ripples_count_as_peaks_in_time_but_not_as_breaths():
    phase = 2 * np.pi * 10 * TIMES_S / 60
    signal = np.cos(phase) + 0.5 * np.cos(2 * phase)
    assert rates("time-peaks", signal)[2] == pytest.approx(20, abs=0.5)
    assert rates("breath-counting", signal)[2] == pytest.approx(10, abs=0.2)


@pytest.mark.parametrize("method", ["time-peaks", "breath-counting"])
def test_a_gap_is_not_one_long_breath(method):
    signal = np.where(np.abs(TIMES_S - 150) < 10, np.nan, wave(15))
    assert rates(method, signal)[2] == pytest.approx(15, abs=0.7)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_path_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    scores, costs = rng.normal(size=(5, 4)), rng.uniform(0, 1, 5)

    def total(path):
        return scores[range(5), path].sum() - np.abs(np.diff(path)) @ costs[1:]

    assert tuple(best_path(scores, costs)) == max(itertools.product(range(4), repeat=5), key=total)


@pytest.mark.parametrize(("fundamental", "expected"), [(1, 7), (0.3, 14)])
def test_a_slow_breath_is_not_taken_for_its_harmonic(fundamental, expected):
    signal = fundamental * wave(7) + wave(14) + 0.5 * wave(21)
    assert rates("default", signal) == pytest.approx([expected] * 5, abs=0.6)


def test_a_fast_breath_is_not_taken_for_a_weaker_slow_wave():
    assert rates("default", wave(41) + 0.5 * wave(17)) == pytest.approx([41] * 5, abs=0.3)


@pytest.mark.parametrize("method", ["spectral-peak", "time-peaks"])
def test_kozias_edr_is_filtered_once(method, monkeypatch):
    clean, _, beats_s = breathing_ecg(250)
    designs, butter = [], sampling._butterworth

    def noted(order, band_hz):
        designs.append(band_hz)
        return butter(order, band_hz)

    monkeypatch.setattr(sampling, "_butterworth", noted)
    for edr in ("peak-to-baseline", "r-amplitude"):
        derive(clean, 250, beats_s, edr, rate_method=method)
        assert designs.count((0.0666, 0.5)) == 1
        designs.clear()


@pytest.mark.parametrize("count", [2, 3, 4, 300])
def test_the_spline_is_scipys(count):
    random = np.random.default_rng(count)
    known_s, values = np.cumsum(random.uniform(0.3, 2, count)), random.normal(size=count)
    times_s = np.linspace(known_s[0], known_s[-1], 1000)
    expected = CubicSpline(known_s, values, bc_type="natural")(times_s)
    assert sampling.interpolate(EdrSeries(known_s, values), times_s) == pytest.approx(expected)
