"""Other readers' own test files: each is read as they read it, or refused with the true reason."""

import warnings

import edfio
import numpy as np
import pyedflib
import wfdb
from numpy.testing import assert_allclose

from analysis import RecordingError, read_recording
from analysis.recording.night.assembly import open_source


def all_samples(path):
    with open_source(path) as source:
        return [track.read(0, track.sample_count) for track in source.tracks]


def refusal(path):
    try:
        read_recording(path)
    except RecordingError as error:
        return str(error)
    return None


def test_edf_and_bdf(shared_data):
    compared = {"edfio": 0, "pyedflib": 0}
    for path in sorted((shared_data / "formats/edf").iterdir()):
        with warnings.catch_warnings(action="ignore"):
            signals = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path).signals
            theirs = {"edfio": [signal.data for signal in signals]}
        if not signals:
            assert "only annotations" in refusal(path)
            continue
        has_ecg = any(signal.label.upper().startswith(("ECG", "EKG")) for signal in signals)
        assert refusal(path) is None if has_ecg else "no ECG channel" in refusal(path), path.name
        try:
            with pyedflib.EdfReader(str(path)) as reader:
                theirs["pyedflib"] = [reader.readSignal(i) for i in range(reader.signals_in_file)]
        except OSError:
            pass
        for library, expected in theirs.items():
            for ours, other in zip(all_samples(path), expected, strict=True):
                assert_allclose(ours, other, atol=1e-9 * np.ptp(other) + 1e-9, err_msg=path.name)
            compared[library] += 1
    assert min(compared.values()) >= 9


def test_a_real_export_with_a_look_alike(shared_data):
    recording = read_recording(shared_data / "formats/edf/subject1.edf")
    in_volts = edfio.read_edf(shared_data / "formats/edf/subject1.edf", header_encoding="latin-1")
    assert recording.channel == "ECG"
    assert_allclose(recording.ecg, in_volts.get_signal("ECG").data * 1000, atol=1e-5)


def test_wfdb(shared_data):
    compared, refused, without_ecg = 0, {}, set()
    for path in sorted((shared_data / "formats/wfdb").rglob("*.hea")):
        cause = refusal(path)
        if cause and "no ECG channel" not in cause:
            refused[path.name] = cause
            continue
        ours = all_samples(path)
        if not ours:
            continue
        with warnings.catch_warnings(action="ignore"):
            theirs = wfdb.rdrecord(path.with_suffix(""), smooth_frames=False)
        if cause:
            without_ecg.add(path.stem[:6])
        for samples, expected in zip(ours, theirs.e_p_signal, strict=True):
            assert_allclose(samples[: len(expected)], expected, atol=1e-9, err_msg=path.name)
        compared += 1
    assert compared >= 30
    assert without_ecg == {"binfor", "flac_3", "flacfo", "s25047", "p10143"}
    assert refused.keys() == {"12726.hea", "3234460_layout.hea"}
    assert "12726.dat is missing" in refused["12726.hea"]
    assert "neither a signal nor beats" in refused["3234460_layout.hea"]


def test_a_sensors_own_signal_is_offered_first_and_a_flat_one_never(shared_data):
    sensors = read_recording(shared_data / "formats/edf/subject1.edf").read_sensors()
    labels = {
        kind: [signal.channel.label for signal in sensors if signal.channel.kind == kind]
        for kind in ("airflow", "effort", "spo2")
    }
    assert labels["airflow"][:2] == ["Airflow", "Nasal Pressure"]
    assert labels["effort"] == ["Abdomen", "Chest", "RIP Sum Cal", "RIP Sum"]
    assert labels["spo2"] == ["Saturation"]
