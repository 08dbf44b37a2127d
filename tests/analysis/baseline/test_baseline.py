from itertools import islice

import numpy as np
import pytest
from scipy.ndimage import median_filter
from scipy.signal import filtfilt, iirnotch, medfilt

import analysis
from analysis.baseline import BASELINE_METHODS, clean_ecg
from analysis.baseline.emd import intrinsic_modes
from analysis.baseline.hum import find_hum_hz, remove_hum
from analysis.baseline.hvd import largest_component
from analysis.baseline.median import median_wander
from analysis.evaluation.baseline import correlations
from analysis.evaluation.published_figures import BASELINE
from analysis.simulation import ecg_from_beats


def heart(fs):
    return ecg_from_beats(np.arange(0.5, 60, 0.83), fs, 60, noise_mv=0.003)


def wave(hz, fs):
    return np.sin(2 * np.pi * hz * np.arange(60 * fs) / fs)


@pytest.mark.parametrize("method", BASELINE_METHODS.names)
@pytest.mark.parametrize(("fs", "sign"), [(100, 1), (256, -1), (1000, 1)])
def test_wander_goes_and_gaps_stay(method, fs, sign):
    ecg = sign * heart(fs)
    recorded = ecg + 8 + 0.5 * wave(0.1, fs)
    recorded[40 * fs : 45 * fs] = np.nan
    cleaned = analysis.remove_baseline(recorded, fs, method)
    assert np.array_equal(np.isnan(cleaned), np.isnan(recorded))
    assert np.corrcoef(cleaned[3 * fs : 37 * fs], ecg[3 * fs : 37 * fs])[0, 1] > 0.95


def test_median_is_scipys_two_medians():
    ecg = heart(100) + wave(0.2, 100)
    expected = ecg - medfilt(medfilt(ecg, 21), 61)
    assert analysis.remove_baseline(ecg, 100)[50:-50] == pytest.approx(expected[50:-50], abs=1e-5)


def test_the_decompositions_separate_two_tones():
    slow, fast = wave(1, 100), 0.3 * wave(9, 100)
    (first,) = islice(intrinsic_modes(slow + fast, 8), 1)
    assert first[500:-500] == pytest.approx(fast[500:-500], abs=0.05)
    assert largest_component(slow + fast, 100)[1500:-1500] == pytest.approx(
        slow[1500:-1500], abs=0.05
    )


@pytest.mark.parametrize(("fs", "hum_hz"), [(250, 50), (250, 60), (100, 60), (1000, 50)])
def test_hum_is_notched_only_where_it_is(fs, hum_hz):
    ecg = ecg_from_beats(
        np.cumsum(np.random.default_rng(0).uniform(0.7, 1, 70)), fs, 60, noise_mv=0.01
    )
    assert find_hum_hz(ecg, fs) == []
    left = clean_ecg(ecg + 0.5 * wave(hum_hz, fs), fs) - clean_ecg(ecg, fs)
    assert left[2 * fs : -2 * fs].std() < 0.01


def test_hvd_is_not_below_the_thesis(shared_data):
    for record, (published, _) in BASELINE.items():
        ours = correlations(shared_data / "mitdb", record, ("hvd",))[:, 0]
        assert np.all(ours > np.array(published) - 0.03)


@pytest.mark.parametrize(("fs", "hum_hz"), [(256, 50), (100, 40), (101.5, 50), (2000, 60)])
def test_the_notch_is_scipys_forward_and_backward(fs, hum_hz):
    ecg = 8 + np.random.default_rng(0).normal(size=int(20.3 * fs))
    expected = filtfilt(*iirnotch(hum_hz, hum_hz / 1.5, fs), ecg, padlen=int(2 * fs))
    assert remove_hum(ecg, fs, [hum_hz]) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("fs", [5, 25.6, 35, 37, 250])
@pytest.mark.parametrize("count", [11, 400])
def test_the_medians_are_scipys(fs, count):
    ecg = expected = np.random.default_rng(0).integers(9, size=count).astype(float)
    for width_s in (0.2, 0.6):
        expected = median_filter(expected, int(width_s * fs) | 1)
    assert np.array_equal(median_wander(ecg, fs), expected)
