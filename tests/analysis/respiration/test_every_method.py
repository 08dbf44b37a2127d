import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analysis
from analysis.method_table import MethodError
from analysis.respiration import EDR_METHODS, RATE_METHODS, beat_series, respiration_from_beats
from tests.analysis.respiration.signals import (
    BREATHING_HZ,
    beats,
    breathing_ecg,
    correlation,
    derive,
)

every_method = pytest.mark.parametrize("method", EDR_METHODS.names)


@every_method
@pytest.mark.parametrize("fs", [100, 128, 256, 1000])
def test_follows_breathing_at_any_rate(method, fs):
    clean, recorded, beats_s = breathing_ecg(fs)
    result = derive(clean, fs, beats_s, method, recorded=recorded)
    # The variance of an interval is placed at its start, and so runs half a beat early.
    assert abs(correlation(result)) > (0.7 if method == "variance" else 0.9)
    assert np.isfinite(result.signal).all()
    assert len(result.signal) == 180 * result.fs
    assert result.rate_per_minute == pytest.approx([BREATHING_HZ * 60] * 3, abs=0.5)


@every_method
def test_an_inverted_lead_gives_the_same_signal(method):
    clean, recorded, beats_s = breathing_ecg(128)
    upright = derive(clean, 128, beats_s, method, recorded=recorded).signal
    inverted = derive(-clean, 128, beats_s, method, recorded=-recorded).signal
    assert inverted == pytest.approx(upright, abs=1e-3 * upright.std())


@every_method
def test_a_gap_costs_only_itself(method):
    clean, recorded, beats_s = breathing_ecg(128, duration_s=300)
    clean[115 * 128 : 185 * 128] = recorded[115 * 128 : 185 * 128] = np.nan
    result = derive(
        clean, 128, beats_s[(beats_s < 115) | (beats_s > 185)], method, recorded=recorded
    )
    times_s = np.arange(len(result.signal)) / result.fs
    assert np.isnan(result.signal[(times_s > 116) & (times_s < 184)]).all()
    assert np.isfinite(result.signal[(times_s < 112) | (times_s > 188)]).all()
    assert np.isnan(result.rate_per_minute[2])
    assert result.confidence_per_minute[2] == 0
    assert result.rate_per_minute[[0, 1, 3, 4]] == pytest.approx([BREATHING_HZ * 60] * 4, abs=0.6)


@every_method
@pytest.mark.parametrize("value", [0.0, 3.0, np.nan, np.inf])
@pytest.mark.parametrize("seconds", [0, 0.5, 130])
def test_no_heart_gives_no_breathing(method, value, seconds):
    result = analysis.derive_respiration(np.full(int(seconds * 100), value), 100, method)
    assert np.isnan(result.signal).all()
    assert len(result.rate_per_minute) == seconds // 60
    assert np.isnan(result.rate_per_minute).all()


@every_method
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_beats_on_a_dead_lead_give_no_rate(method, value):
    result = derive(np.full(13000, value), 100, beats(130), method)
    assert np.isnan(result.rate_per_minute).all()


@given(
    method=st.sampled_from(EDR_METHODS.names),
    rate_method=st.sampled_from(RATE_METHODS.names),
    beats_s=st.lists(st.floats(0, 1), max_size=150).map(sorted),
    seconds=st.floats(0.01, 130),
)
def test_any_beats_in_noise_give_arrays_of_the_promised_length(
    method, rate_method, beats_s, seconds
):
    ecg = np.random.default_rng(0).normal(size=int(seconds * 100))
    result = derive(ecg, 100, np.array(beats_s) * seconds, method, rate_method=rate_method)
    assert len(result.signal) == np.ceil(len(ecg) / 100 * result.fs)
    assert len(result.rate_per_minute) == len(result.confidence_per_minute) == len(ecg) // 6000
    assert ((result.confidence_per_minute >= 0) & (result.confidence_per_minute <= 1)).all()


@every_method
@pytest.mark.parametrize("seconds", [3, 4.3, 20])
def test_a_few_beats_are_enough_to_run(method, seconds):
    clean, _, beats_s = breathing_ecg(100, seconds)
    assert np.isfinite(derive(clean, 100, beats_s, method).signal).any()


@every_method
def test_the_series_has_one_finite_value_a_beat(method):
    clean, _, beats_s = breathing_ecg(100)
    times_s, values = beat_series(clean, 100, beats_s, method)
    assert len(beats_s) - 1 <= len(times_s) == len(values) <= len(beats_s)
    assert np.isfinite(values).all()


def test_from_the_ecg_as_recorded_with_hum_and_an_offset():
    _, recorded, _ = breathing_ecg(250)
    recorded += 8 + 0.3 * np.sin(2 * np.pi * 60 * np.arange(len(recorded)) / 250)
    assert correlation(analysis.derive_respiration(recorded, 250, "r-amplitude")) > 0.9
    assert correlation(analysis.derive_respiration(recorded.tolist(), 250)) > 0.95


def test_without_an_ecg_fused_becomes_rsa():
    result = respiration_from_beats(None, 100, beats(180, arrhythmia_s=0.02), 180)
    assert result.method == "rsa"
    assert correlation(result) < -0.95


def test_a_method_that_needs_the_ecg_says_so():
    with pytest.raises(MethodError, match="'pca' needs the ECG"):
        respiration_from_beats(None, 100, beats(60), 60, "pca")


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match=r"'kpca'\. Choose one of: fused, "):
        analysis.derive_respiration(np.zeros(100), 100, "kpca")
