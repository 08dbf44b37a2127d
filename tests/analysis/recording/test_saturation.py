import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose

from analysis import Recording, RecordingError, read_recording
from analysis.recording import read_spo2
from tests.analysis.recording.edf_files import FS, edf_bytes

PERCENT = np.r_[np.full(40, 97), np.arange(97, 87, -1), np.zeros(10), np.full(60, 100)]


def oximeter(percent=PERCENT, high=100, **fields):
    digital = np.round(np.repeat(percent, FS) * 100)
    ranges = {"low": 0, "high": high, "digital_low": 0, "digital_high": 10_000}
    return {"label": "SpO2", "unit": "%", "digital": digital} | ranges | fields


def each_second(recording):
    return recording.spo2[((np.arange(120) + 0.5) * recording.spo2_fs).astype(int)]


@pytest.mark.parametrize("high", [100, 1, 1000, 10_000])
def test_any_scale_gives_percent(read, high):
    recording = read(edf_bytes([{}, oximeter(high=high)]))
    assert_allclose(each_second(recording), PERCENT)
    assert set(recording.spo2) == set(PERCENT)
    assert ("spo2-scale" in [note.code for note in recording.notes]) == (high != 100)


def test_the_oximeter_that_was_worn_is_taken(read):
    recording = read(edf_bytes([{}, oximeter(0 * PERCENT), oximeter(label="SaO2")]))
    assert_allclose(each_second(recording), PERCENT)


@pytest.mark.parametrize("values", [0 * PERCENT, PERCENT / 4])
def test_what_is_no_saturation_is_left_out(read, values):
    recording = read(edf_bytes([{}, oximeter(values)]))
    assert recording.spo2 is None
    assert "spo2-unusable" in [note.code for note in recording.notes]


@pytest.mark.parametrize("suffix", [".hea", ".dat", ".qrs"])
def test_a_record_of_saturation_and_beats(tmp_path, suffix):
    wfdb.wrsamp("r", 1, ["%"], ["SpO2"], PERCENT[:, None], fmt=["16"], write_dir=tmp_path)
    assert_allclose(read_spo2(tmp_path / "r.hea").percent, PERCENT, atol=0.01)
    wfdb.wrann("r", "qrs", np.arange(1, 100) * 900, ["N"] * 99, fs=1000, write_dir=tmp_path)
    recording = read_recording(tmp_path / f"r{suffix}")
    assert (recording.ecg, recording.duration_s, recording.spo2_fs) == (None, 120, 1)
    assert_allclose(recording.beats_s, np.arange(1, 100) * 0.9)
    assert_allclose(recording.spo2, PERCENT, atol=0.01)


@pytest.mark.parametrize("ecg", [[1, 2, 3], np.int16([1, 2, 3]), [[1.0], [2], [3]], [[1, 2, 3]]])
def test_an_ecg_in_memory_can_have_any_form(ecg):
    recording = Recording.from_ecg(ecg, 100, spo2=[97, None], spo2_fs=2)
    assert recording.ecg.dtype == float
    assert (recording.ecg.tolist(), recording.duration_s) == ([1, 2, 3], 0.03)
    assert_allclose(recording.spo2, [97, np.nan])
    assert recording.spo2_fs == 2


def test_arrays_that_cannot_be_a_night():
    with pytest.raises(RecordingError, match=r"shape is \(9, 2\)"):
        Recording.from_ecg(np.zeros((9, 2)), 100)
    with pytest.raises(RecordingError, match="running sum"):
        Recording.from_beats([0.8, 0.9, 0.7])
    with pytest.raises(RecordingError, match="spo2_fs"):
        Recording.from_beats([1, 2], spo2=[97], spo2_fs=0)
