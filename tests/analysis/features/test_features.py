import numpy as np
import pytest
from scipy.signal import periodogram

from analysis.features import hermite, hrv_edr, janbakhshi, sadr
from analysis.features.abnormal_peaks import has_abnormal_peak
from analysis.features.beat_series import beat_spectrum
from analysis.features.night import NightSignals
from analysis.simulation import ecg_from_beats

BEATS_S = np.cumsum(0.9 + 0.05 * np.sin(1.4 * np.arange(330)))


def night(fs=100, sign=1):
    ecg = sign * ecg_from_beats(BEATS_S, fs, 300, breathing=np.sin(1.5 * BEATS_S))
    return NightSignals(beats_s=BEATS_S, usable=np.ones(5, dtype=bool), ecg=ecg, fs=fs)


@pytest.mark.parametrize(
    ("extract", "count"),
    [
        (lambda night: janbakhshi.extract(night, None), 50),
        (lambda night: janbakhshi.extract(night, "phase-space"), 85),
        (lambda night: hrv_edr.extract(night, "hermite-sd"), 51),
        (hermite.extract, 18),
        (lambda night: sadr.extract(night, "qrs-area"), 34),
    ],
)
@pytest.mark.parametrize(("fs", "sign"), [(100, 1), (1000, -1)])
def test_the_papers_counts_of_features(extract, count, fs, sign):
    features = extract(night(fs, sign))
    assert features.shape == (5, count)
    assert np.isfinite(features).all()


def test_rr_features_of_alternating_intervals():
    rr_s = np.tile([0.9, 1.1], 30)
    features = janbakhshi.rr_features(np.cumsum(rr_s) - 0.5, rr_s)
    assert features[:2] == pytest.approx([1, 0.1], abs=0.001)
    assert features[2:7] == pytest.approx([-59 / 60, 58 / 60, -57 / 60, 56 / 60, -55 / 60])
    assert features[7:11] == pytest.approx([29, 30, 29 / 60, 30 / 60])
    assert features[12] == pytest.approx(0.2)


def test_the_allan_factor_of_poisson_beats_is_one_and_of_regular_beats_zero():
    random = np.random.default_rng(0)
    minutes = [np.sort(random.uniform(0, 60, random.poisson(70))) for _ in range(500)]
    assert np.mean([janbakhshi.allan_factor(m, 5) for m in minutes]) == pytest.approx(1, abs=0.07)
    assert janbakhshi.allan_factor(np.arange(0.5, 60), 5) == 0


def test_the_spectrum_is_scipys_periodogram():
    values = np.random.default_rng(0).normal(size=70)
    power = periodogram(values, nfft=256, return_onesided=False)[1][:128] * 70
    assert beat_spectrum(values) == pytest.approx(power.reshape(32, 4).mean(axis=1))


@pytest.mark.parametrize(("hz", "column"), [(0.09, 3), (0.25, 4)])
def test_a_tone_falls_in_its_own_band(hz, column):
    (features,) = hrv_edr.describe(1 + 0.1 * np.sin(2 * np.pi * hz * np.arange(600) / 10)[None])
    assert features[:2] == pytest.approx([1, 0.1 / np.sqrt(2)], abs=0.007)
    assert features[column] > 0.9


def test_only_the_minute_with_a_spike_has_an_abnormal_peak():
    spiked = night()
    spiked.ecg[13_000] = 4
    assert has_abnormal_peak(spiked).tolist() == [False, False, True, False, False]
