import numpy as np
import pytest

from analysis.baseline import clean_ecg
from analysis.evaluation.respiration.measures import correlation_by_minute
from analysis.simulation import ecg_from_beats, simulate_night
from tests.analysis.respiration.signals import beats, breathing, correlation, derive

FS = 128


@pytest.mark.parametrize("carrier", ["size", "rate", "baseline"])
def test_finds_breathing_in_whichever_source_carries_it(carrier):
    beats_s = beats(300, arrhythmia_s=0.02 * (carrier == "rate"))
    volume = breathing(beats_s) * (carrier == "size")
    clean = ecg_from_beats(beats_s, FS, 300, breathing=volume, noise_mv=0.01)
    recorded = clean + 0.05 * breathing(np.arange(len(clean)) / FS) * (carrier == "baseline")
    assert abs(correlation(derive(clean, FS, beats_s, recorded=recorded))) > 0.85


def test_a_pause_stays_a_pause_and_shallow_breathing_stays_shallow():
    beats_s = beats(1800)
    depth = np.where(beats_s < 1200, 1.0, 0.5) * ((beats_s < 300) | (beats_s > 330))
    clean = ecg_from_beats(beats_s, FS, 1800, breathing=depth * breathing(beats_s), noise_mv=0.004)
    signal = derive(clean, FS, beats_s).signal
    full = signal[400 * 4 : 1000 * 4].std()
    assert signal[305 * 4 : 325 * 4].std() < 0.15 * full
    assert signal[1400 * 4 :].std() == pytest.approx(0.5 * full, rel=0.15)


def test_the_sign_holds_through_apnea_a_long_gap_and_a_change_of_shape():
    night = simulate_night(hours=1.5, fs=FS, seed=2)
    recorded = night.ecg.copy()
    recorded[3600 * FS :] = 0.6 * recorded[3600 * FS :] - 0.3 * recorded[3600 * FS - 3 : -3]
    recorded[1200 * FS : 2400 * FS] = np.nan
    beats_s = night.beats_s[(night.beats_s < 1200) | (night.beats_s > 2400)]
    result = derive(clean_ecg(recorded, FS), FS, beats_s, recorded=recorded)
    by_minute = correlation_by_minute(result.signal, night.respiration[::4], 90)
    assert np.delete(by_minute, np.s_[20:40]).min() > 0.7


def test_noise_earns_little_confidence():
    beats_s = np.cumsum(np.random.default_rng(0).normal(0.9, 0.02, 660))
    result = derive(ecg_from_beats(beats_s, FS, 600, noise_mv=0.02), FS, beats_s)
    assert np.median(result.confidence_per_minute) < 0.4


def test_the_gain_of_the_lead_does_not_matter():
    beats_s = beats(180, arrhythmia_s=0.01)
    clean = ecg_from_beats(beats_s, FS, 180, breathing=breathing(beats_s), noise_mv=0.02)
    expected = derive(clean, FS, beats_s).signal
    for gain in (1e-3, 1e3):
        assert derive(gain * clean, FS, beats_s).signal == pytest.approx(expected, abs=0.01)
