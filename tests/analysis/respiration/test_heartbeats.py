import numpy as np
import pytest

from analysis.respiration.heartbeats import Heartbeats
from analysis.simulation import ecg_from_beats
from tests.analysis.respiration.signals import beats, breathing_ecg, correlation, derive


def test_beats_rounded_to_samples_are_aligned_to_a_fraction_of_one():
    clean, _, beats_s = breathing_ecg(100)
    rounded_s = np.round(beats_s, 2)
    assert np.std(Heartbeats(clean, 100, rounded_s).alignment.peaks_s - beats_s) < 0.0005
    assert correlation(derive(clean, 100, rounded_s, "pca")) > 0.9


def test_complexes_do_not_depend_on_the_sampling_rate():
    beats_s = beats(20)
    slow, fast = (
        Heartbeats(ecg_from_beats(beats_s, fs, 20), fs, beats_s).complexes(-0.1, 0.1)
        for fs in (128, 1000)
    )
    assert slow == pytest.approx(fast, abs=0.02)


def test_ectopic_beats_are_atypical_and_do_not_become_the_component():
    clean, _, beats_s = breathing_ecg(250)
    ectopic = np.arange(len(beats_s)) % 23 == 5
    times_s = np.arange(len(clean)) / 250
    for beat_s in beats_s[ectopic]:
        clean -= 2 * np.exp(-0.5 * ((times_s - beat_s - 0.02) / 0.03) ** 2)
    assert (Heartbeats(clean, 250, beats_s).alignment.is_typical == ~ectopic).all()
    assert correlation(derive(clean, 250, beats_s, "pca")) > 0.9
