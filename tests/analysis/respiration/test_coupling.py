import numpy as np
import pytest
from scipy import signal

from analysis.baseline import clean_ecg
from analysis.beats.intervals import sinus_intervals
from analysis.respiration import respiration_from_beats
from analysis.respiration.coupling import Coupling, coupling_shares, coupling_spectrogram
from analysis.simulation import simulate_night
from tests.analysis.respiration.signals import beats, derive


def simulated(apnea_fraction):
    night = simulate_night(hours=0.7, fs=100, apnea_fraction=apnea_fraction)
    return night.beats_s, derive(clean_ecg(night.ecg, 100), 100, night.beats_s)


@pytest.mark.parametrize(("apnea_fraction", "low", "high"), [(0, 0.1, 0.4), (1, 0.01, 0.1)])
def test_stable_breathing_couples_high_and_apnea_low(apnea_fraction, low, high):
    coupling = coupling_spectrogram(*simulated(apnea_fraction))
    peaks_hz = coupling.frequencies_hz[coupling.power.argmax(axis=0)]
    assert ((peaks_hz > low) & (peaks_hz < high)).all()
    assert coupling_shares(coupling) == (1 - apnea_fraction, apnea_fraction)


def windows(*powers):
    """Each is the power at 0.004, at 0.03 and at 0.25 Hz."""
    times_s = 256 + 128.0 * np.arange(len(powers))
    return Coupling(times_s, np.array([0.004, 0.03, 0.25]), np.array(powers, dtype=float).T)


@pytest.mark.parametrize(
    ("powers", "expected"),
    [
        ((0, 0, 0.021), (1, 0)),
        ((0, 0, 0.019), (0, 0)),
        ((0, 0.051, 0), (0, 1)),
        ((0, 0.049, 0), (0, 0)),
        ((0, 0.19, 0.1), (1, 0)),
        ((0, 0.21, 0.1), (0, 1)),
        ((0.19, 0.2, 0), (0, 1)),
        ((0.21, 0.2, 0), (0, 0)),
    ],
)
def test_a_window_is_stable_unstable_or_neither(powers, expected):
    assert coupling_shares(windows(*[powers] * 14)) == expected


def test_shares_are_of_the_windows_that_count_and_need_half_an_hour():
    coupling = windows(*[(0, 0, 0.1)] * 14, *[(0, 0.1, 0)] * 6, (np.nan,) * 3)
    assert coupling_shares(coupling) == pytest.approx((0.7, 0.3))
    assert coupling_shares(coupling, np.arange(60) <= 32) == (1, 0)
    assert coupling_shares(coupling, np.arange(60) <= 31) is None


def test_a_window_matches_scipy():
    beats_s, respiration = simulated(0.5)
    rr = np.interp(np.arange(256, 1280) / 2, *sinus_intervals(beats_s))
    edr = respiration.qrs_size[::2][256:1280].astype(float)
    options = {"fs": 2, "window": np.hanning(512), "detrend": "linear"}
    expected = signal.coherence(rr, edr, **options)[1] * np.abs(signal.csd(rr, edr, **options)[1])
    coupling = coupling_spectrogram(beats_s, respiration)
    column, expected = coupling.power[:, 1], expected[1:129]
    assert coupling.times_s[1] == 384
    assert column / column.sum() == pytest.approx(expected / expected.sum())


def test_a_gap_is_blank():
    beats_s = beats(3600, arrhythmia_s=0.02)
    beats_s = beats_s[np.abs(beats_s - 1800) > 400]
    coupling = coupling_spectrogram(beats_s, respiration_from_beats(None, 100, beats_s, 3600))
    distance_s = np.abs(coupling.times_s - 1800)
    assert np.isnan(coupling.power[:, distance_s < 400]).all()
    assert np.isfinite(coupling.power[:, distance_s > 660]).all()


@pytest.mark.parametrize("duration_s", [0, 300, 900])
def test_no_beats_give_nothing_to_show(duration_s):
    none = np.empty(0)
    coupling = coupling_spectrogram(none, respiration_from_beats(None, 100, none, duration_s))
    assert coupling.power.shape == (len(coupling.frequencies_hz), len(coupling.times_s))
    assert np.isnan(coupling.power).all()
