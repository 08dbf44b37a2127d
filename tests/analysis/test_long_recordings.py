"""What keeps a recording of days small must not change what is found in it."""

import numpy as np
import pytest

from analysis import Recording, analyze, read_recording
from analysis.baseline import clean_ecg
from analysis.beats import DETECTORS, detect_beats
from analysis.respiration import EDR_METHODS, respiration_from_beats
from analysis.simulation import simulate_night, write_edf

FS = 128


@pytest.fixture(scope="module")
def ecg():
    samples = simulate_night(hours=0.2, fs=FS).ecg
    samples[200 * FS : 290 * FS] = np.nan
    return samples


def assert_alike(found, expected, tolerance):
    assert found.traces.beats_s == pytest.approx(expected.traces.beats_s, abs=tolerance / 100)
    for name in ("signal", "rate_per_minute", "confidence_per_minute"):
        ours, theirs = (getattr(each.traces.respiration, name) for each in (found, expected))
        assert ours == pytest.approx(theirs, abs=10 * tolerance, nan_ok=True)
    for name in ("signal_quality", "probability"):
        ours, theirs = ([getattr(m, name) for m in each.minutes] for each in (found, expected))
        assert ours == pytest.approx(theirs, abs=2 * tolerance)


def test_the_pieces_leave_no_seams(ecg, monkeypatch):
    whole = analyze(Recording.from_ecg(ecg, FS))
    for name, size in {
        "beats.envelope._PIECE_BLOCKS": 37,
        "features.channels._SAMPLES_AT_ONCE": 500,
        "beats.quality._BEATS_AT_ONCE": 53,
        "respiration.sampling._SAMPLES_AT_ONCE": 300,
        "respiration.fusion.sources.BEATS_AT_ONCE": 53,
        "respiration.methods.fused.MINUTES_AT_ONCE": 5,
        "respiration.rates.tracking.FRAMES_AT_ONCE": 12,
        "respiration.rates.spectra.MINUTES_AT_ONCE": 5,
    }.items():
        monkeypatch.setattr(f"analysis.{name}", size)
    assert_alike(analyze(Recording.from_ecg(ecg, FS)), whole, 1e-4)


def test_only_a_long_ecg_in_millivolts_is_held_in_half_precision(ecg, monkeypatch):
    monkeypatch.setattr("analysis.baseline.cleaning._MOST_SINGLE_SAMPLES", len(ecg) - 1)
    half = analyze(Recording.from_ecg(ecg, FS))
    assert half.traces.ecg.dtype == np.float16
    assert clean_ecg(ecg[:-1], FS).dtype == clean_ecg(1e5 * ecg, FS).dtype == np.float32
    monkeypatch.undo()
    assert_alike(half, analyze(Recording.from_ecg(ecg, FS)), 0.02)


def test_the_papers_methods_take_half_precision(ecg):
    clean = clean_ecg(ecg[: 120 * FS], FS)
    both = (clean, clean.astype(np.float16))
    for method in DETECTORS.names:
        beats_s, from_half_s = (detect_beats(each, FS, method) for each in both)
        assert from_half_s == pytest.approx(beats_s, abs=1e-3)
    for method in EDR_METHODS.names:
        signals = [respiration_from_beats(each, FS, beats_s, 120, method).signal for each in both]
        assert np.corrcoef(signals)[0, 1] > 0.99, method


@pytest.mark.parametrize(
    ("fs", "surplus", "read_fs"), [(256, 0, 256), (256, 1, 128), (250, 1, 125), (249, 1, 249)]
)
def test_a_very_long_ecg_is_reduced_to_no_less_than_125_hz(
    fs, surplus, read_fs, tmp_path, monkeypatch
):
    night = simulate_night(hours=0.05, fs=fs)
    write_edf(night, tmp_path / "night.edf")
    most = len(night.ecg) - surplus
    monkeypatch.setattr("analysis.recording.channels.leads._MOST_SAMPLES", most)
    recording = read_recording(tmp_path / "night.edf")
    assert recording.fs == read_fs
    assert ("rate-reduced" in [note.code for note in recording.notes]) == (read_fs < fs)
    expected_s = detect_beats(night.ecg, fs)
    assert detect_beats(recording.ecg, read_fs) == pytest.approx(expected_s, abs=0.005)
