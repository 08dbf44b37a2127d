"""Each method against a closed form, or a library that does the same step."""

import numpy as np
import pytest
from scipy import signal, special
from sklearn.decomposition import PCA

from analysis.respiration import EDR_METHODS, cepstrum
from analysis.respiration.heartbeats import STEP_S, Heartbeats, offset_grid
from analysis.respiration.hermite_basis import expand_complexes, hermite_functions
from analysis.respiration.suspects import replace_suspects
from tests.analysis.respiration.signals import beats, breathing, breathing_ecg, pulses

WIDTH_S = 0.01
HEIGHTS = 1 + 0.1 * np.sin(1.3 * np.arange(70))


def bell(times_s):
    return np.exp(-0.5 * (times_s / WIDTH_S) ** 2)


def values(method, heartbeats, *options):
    return EDR_METHODS.load(method)(heartbeats, *options).values


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("r-amplitude", HEIGHTS),
        ("qrs-area", HEIGHTS * WIDTH_S * np.sqrt(2 * np.pi)),
        ("hermite-energy", HEIGHTS**2 * WIDTH_S * np.sqrt(np.pi) / STEP_S),
    ],
)
def test_a_gaussian_complex(method, expected):
    assert values(method, pulses(bell, HEIGHTS)) == pytest.approx(expected, rel=0.02)


def test_variance_of_a_gaussian_train():
    pairs = np.stack([HEIGHTS[:-1], HEIGHTS[1:]])
    mean = pairs.mean(axis=0) * WIDTH_S * np.sqrt(2 * np.pi) / 0.8007
    mean_square = (pairs**2).mean(axis=0) * WIDTH_S * np.sqrt(np.pi) / 0.8007
    assert values("variance", pulses(bell, HEIGHTS)) == pytest.approx(
        mean_square - mean**2, rel=0.01
    )


def test_a_cosine_draws_an_ellipse_in_phase_space():
    # The loop has 19 points, so this period closes it: a regular polygon, sheared by the delay.
    step = 2 * np.pi / 19
    heartbeats = pulses(lambda times_s: np.cos(step * times_s / STEP_S), HEIGHTS)
    area = 19 / 2 * np.sin(step) * np.sin(2 * step)
    assert values("phase-space", heartbeats) == pytest.approx(HEIGHTS**2 * area, rel=0.02)


def test_a_quarter_period_of_delay_gives_a_constant_portrait_radius():
    heartbeats = pulses(lambda times_s: np.cos(2 * np.pi * times_s / 0.032), HEIGHTS)
    assert values("mpr", heartbeats) == pytest.approx(HEIGHTS * 0.072, rel=0.02)


def test_rsa_is_the_intervals_without_a_premature_beat():
    beats_s = np.arange(30.0)
    beats_s[12] -= 0.35
    series = EDR_METHODS.load("rsa")(Heartbeats(np.empty(0), 100, beats_s))
    assert series.values == pytest.approx(np.ones(29))
    assert series.times_s[:2] == pytest.approx([0.5, 1.5])


def test_peak_to_baseline_drops_an_outlier_and_the_mean():
    heights = 1 + 0.1 * breathing(1 + 0.8007 * np.arange(200))
    heights[100] = 2
    times_s, derived = EDR_METHODS.load("peak-to-baseline")(pulses(bell, heights))
    middle = (times_s > 30) & (times_s < 130)
    assert derived[middle] == pytest.approx(0.1 * breathing(times_s[middle]), abs=0.025)


@pytest.mark.parametrize(
    ("method", "half_window_s"),
    [("pca", 0.06), ("pca-approximated", 0.125)],
)
def test_components_match_scikit_learn(method, half_window_s):
    clean, _, beats_s = breathing_ecg(250)
    heartbeats = Heartbeats(clean, 250, beats_s)
    rows = heartbeats.complexes(-half_window_s, half_window_s).astype(float)
    expected = PCA(1).fit_transform(rows - rows.mean(axis=1, keepdims=True))[:, 0]
    assert np.abs(values(method, heartbeats)) == pytest.approx(np.abs(expected), abs=1e-6)


def test_only_the_segmented_component_forgets_the_last_half_hour():
    heartbeats = pulses(bell, np.where(np.arange(4500) < 2247, 1.0, 1.5), fs=100)
    assert np.ptp(values("pca-approximated", heartbeats)) > 0.5
    assert np.ptp(values("pca-segmented", heartbeats)) < 0.05


def test_hermite_functions_match_scipy_and_are_orthonormal():
    times_s = offset_grid(-0.2, 0.2)
    basis = hermite_functions(times_s, 0.02, 15)
    assert basis.T @ basis == pytest.approx(np.eye(15), abs=1e-6)
    seventh = special.eval_hermite(7, times_s / 0.02) * np.exp(-0.5 * (times_s / 0.02) ** 2)
    assert basis[:, 7] == pytest.approx(seventh / np.linalg.norm(seventh))


def test_the_expansion_finds_a_complex_made_of_its_functions():
    weights = np.array([2.0, 0.0, -0.6, 0.0])
    heartbeats = pulses(lambda times_s: hermite_functions(times_s, 0.016, 4) @ weights, HEIGHTS)
    expansion = expand_complexes(heartbeats, 4)
    assert expansion.width_s == pytest.approx(0.016)
    assert expansion.coefficients == pytest.approx(np.outer(HEIGHTS, weights), abs=0.02)
    assert expansion.error_energy.max() < 1e-3
    assert expand_complexes(heartbeats, 4, np.array([0.03])).error_energy.min() > 0.1


def test_hermite_spread_follows_from_the_coefficients_sum_and_energy():
    heartbeats = pulses(bell, HEIGHTS)
    total = expand_complexes(heartbeats, 12).coefficients.sum(axis=1)
    energy = HEIGHTS**2 * WIDTH_S * np.sqrt(np.pi) / STEP_S
    expected = np.sqrt((energy - total**2 / 12) / 11)
    assert values("hermite-sd", heartbeats) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("method", ["homomorphic-dft", "homomorphic-dct"])
@pytest.mark.parametrize("filter_type", ["butterworth", "chebyshev", "fir"])
def test_the_homomorphic_filter_keeps_only_its_band(method, filter_type):
    times_s = np.arange(700 * 100) / 100
    others = np.sin(2 * np.pi * 0.08 * times_s) + np.sin(2 * np.pi * 0.6 * times_s)
    heartbeats = Heartbeats(np.zeros(len(times_s)), 100, beats(700), breathing(times_s) + others)
    derived = values(method, heartbeats, filter_type)[80:-80]
    wanted = breathing(times_s[::25])[80:-80]
    assert np.corrcoef(derived, wanted)[0, 1] > 0.97
    if filter_type == "butterworth":
        assert derived == pytest.approx(wanted, abs=0.05)


def test_liftering_equals_filtering_the_cepstrum():
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=512))
    taps = signal.firwin(31, (0.2, 0.5), pass_zero=False)
    kernel = np.roll(np.pad(np.convolve(taps, taps), (0, 512 - 61)), -30)
    response = np.fft.rfft(kernel).real.clip(0)
    unit = np.average(np.abs(spectrum), weights=response) / 100
    quefrencies = np.fft.irfft(np.log1p(np.abs(spectrum) / unit))
    filtered = np.convolve(np.tile(quefrencies, 3), np.convolve(taps, taps), "same")[512:1024]
    expected = np.expm1(np.fft.rfft(filtered).real) * unit
    assert np.abs(cepstrum.lifter(spectrum, response)) == pytest.approx(expected, abs=1e-6)


def test_suspects_take_the_median_of_five():
    series = np.array([1.0, 1.1, 5.0, 1.2, np.nan, 1.3, 0.2, 1.4, 1.9])
    expected = [1.0, 1.1, 1.2, 1.2, np.nan, 1.3, 1.3, 1.4, 1.9]
    assert replace_suspects(series) == pytest.approx(expected, nan_ok=True)
