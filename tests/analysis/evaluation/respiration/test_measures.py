import numpy as np
import pytest

from analysis.evaluation.respiration import measures

TIMES_S = np.arange(4 * 240) / 4


def wave(delay_s=0.0):
    return np.sin(2 * np.pi * 0.15 * (TIMES_S - delay_s))


def test_correlation_forgives_one_second_of_lag_and_no_more():
    assert measures.correlation_by_minute(wave(0.75), wave(), 4)[1] == pytest.approx(1, abs=0.01)
    late = measures.correlation_by_minute(wave(1.5), wave(), 4)[1]
    assert late == pytest.approx(np.cos(2 * np.pi * 0.15 * 0.5), abs=0.01)


def test_a_minute_without_signal_scores_nothing():
    derived = np.where(TIMES_S // 60 == 2, np.nan, wave())
    assert measures.correlation_by_minute(derived, wave(), 4)[2] == 0
    assert measures.coherence_by_minute(derived, wave(), 4)[2] == 0


def test_coherence_ignores_phase_but_not_noise():
    noise = np.random.default_rng(0).normal(size=len(TIMES_S))
    assert measures.coherence_by_minute(wave(1.5), wave(), 4).min() > 0.95
    assert measures.coherence_by_minute(noise, wave(), 4).mean() < 0.4


def test_depth_agrees_only_when_both_wax_together():
    swell = 0.8 * np.sin(2 * np.pi * TIMES_S / 60)
    assert measures.depth_correlation((1 + swell) * wave(1), (1 + swell) * wave(), 4) > 0.9
    assert measures.depth_correlation((1 - swell) * wave(), (1 + swell) * wave(), 4) < -0.9


def test_concordance_punishes_an_offset():
    rates = np.array([10.0, 14.0])
    assert measures.concordance(rates, rates) == 1
    assert measures.concordance(rates + 2, rates) == pytest.approx(8 / 12)


def test_a_peak_over_twice_the_median_is_an_artefact():
    ecg = np.tile(np.eye(100)[50], 180)
    ecg[7000], ecg[13000] = -2.1, 1.9
    assert measures.has_artefact(ecg, 100, 3).tolist() == [False, True, False]
