from datetime import datetime

import numpy as np
import pyedflib
import pytest

from analysis import read_scoring
from analysis.recording import read_recording
from analysis.simulation import ecg_from_beats, simulate_night, write_edf, write_scoring


def test_the_seed_fixes_the_night_whatever_the_rate():
    night = simulate_night(hours=0.2, seed=4)
    assert np.array_equal(night.ecg, simulate_night(hours=0.2, seed=4).ecg)
    assert np.array_equal(night.beats_s, simulate_night(hours=0.2, seed=4, fs=500).beats_s)
    assert night.beats_s[100] != simulate_night(hours=0.2, seed=5).beats_s[100]


@pytest.mark.parametrize("fraction", [0, 0.3, 1])
def test_apnea_fills_the_asked_share_of_minutes(fraction):
    night = simulate_night(hours=3, fs=100, apnea_fraction=fraction)
    assert len(night.apnea_minutes) == 180
    assert night.apnea_minutes.mean() == pytest.approx(fraction, abs=0.03)


def test_apnea_swings_the_heart_rate_and_lowers_the_saturation():
    calm, sick = (simulate_night(hours=1, fs=100, apnea_fraction=share) for share in (0, 1))
    assert calm.spo2.min() >= 94
    assert 80 < sick.spo2.min() < 90
    assert np.diff(sick.beats_s).std() > 2 * np.diff(calm.beats_s).std()
    assert 0.6 < np.diff(sick.beats_s).min() < np.diff(sick.beats_s).max() < 1.4


def test_a_waking_stretch_has_a_faster_heart_and_no_apnea():
    night = simulate_night(hours=1, fs=1, apnea_fraction=1, awake_s=[(0, 1200)])
    assert not night.apnea_minutes[:20].any()
    assert night.apnea_minutes[22:].mean() > 0.9
    by_day, by_night = np.histogram(night.beats_s, [0, 1200, 2400])[0]
    assert by_day > 1.15 * by_night


def test_apnea_in_the_shape_alone_leaves_the_beats_and_the_saturation_calm():
    def spread(**options):
        night = simulate_night(hours=1, fs=1, **options)
        return np.diff(night.beats_s).std(), night.spo2.min(), night.apnea_minutes.mean()

    rr_spread_s, lowest, share = spread(apnea_fraction=1, shape_only=True)
    assert rr_spread_s < 1.3 * spread(apnea_fraction=0)[0]
    assert lowest >= 94
    assert share > 0.9


def test_the_scoring_reads_back(tmp_path):
    night = simulate_night(hours=1, fs=1, awake_s=[(0, 600), (3000, 3300)])
    write_scoring(night, tmp_path / "night.csv")
    scoring = read_scoring(tmp_path / "night.csv")
    assert scoring.sleep_minutes == 45
    assert scoring.ahi == pytest.approx(len(night.apneas) / 0.75)
    assert np.array_equal(scoring.apnea_by_minute(60), night.apnea_minutes)


def test_r_peaks_lie_on_the_beats():
    ecg = ecg_from_beats(np.array([0.0, 0.9, 1.75, 5.0]), 1000, 3)
    assert len(ecg) == 3000
    assert 500 + ecg[500:1300].argmax() == 900
    assert 1300 + ecg[1300:].argmax() == 1750


def test_no_beats_give_a_flat_line():
    assert not ecg_from_beats(np.empty(0), 100, 2).any()


@pytest.mark.parametrize("options", [{"hours": 0}, {"fs": 0}, {"apnea_fraction": 1.5}])
def test_impossible_nights_are_refused(options):
    with pytest.raises(ValueError, match="must be"):
        simulate_night(**options)


def test_the_edf_reads_back_and_is_marked_as_simulated(tmp_path):
    night, path, start = simulate_night(hours=0.1), tmp_path / "n.edf", datetime(2026, 3, 2, 22, 30)
    write_edf(night, path, start=start)
    with pyedflib.EdfReader(str(path)) as reader:
        assert reader.getSignalLabels() == ["ECG", "Thorax", "SpO2"]
        assert reader.getStartdatetime() == start
        assert reader.readSignal(0) == pytest.approx(night.ecg, abs=2e-4)
        assert reader.readSignal(2) == pytest.approx(night.spo2, abs=0.01)
    assert read_recording(path).header.is_simulated
