from datetime import date, time

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis import RecordingError
from tests.analysis.recording.edf_files import FS, edf_bytes, microvolts

MILLIVOLTS = microvolts() / 1000
CLEAN = edf_bytes()
IN_MICROVOLTS = {"low": -32768, "high": 32767}
FLAT = {"digital": np.zeros_like(microvolts())}
NOISE = np.random.default_rng(0).normal(0, 300, len(MILLIVOLTS)).astype(int)

SAME_SAMPLES = {
    "clean": (CLEAN, None),
    "BDF named .edf": (edf_bytes(is_bdf=True), None),
    "record count -1": (edf_bytes(records=-1), "record-count"),
    "record count 0": (edf_bytes(records=0), "record-count"),
    "record count too low": (edf_bytes(records=7), "record-count"),
    "record count too high": (edf_bytes(records=99_999_999), "truncated-file"),
    "cut-off last record": (edf_bytes(records=121) + bytes(77), "truncated-file"),
    "surplus bytes": (CLEAN + b"junk", "surplus-bytes"),
    "padding of whole records": (CLEAN + bytes(4000), "surplus-bytes"),
    "wrong header size": (edf_bytes(header_bytes=1), "header-repaired"),
    **{f"records of {s} s": (edf_bytes(seconds_a_record=s), None) for s in (0.1, 0.3, 2.5, 60)},
    "date 00.00.00": (edf_bytes(date="00.00.00", recording=""), "no-start-date"),
    "no subfields": (edf_bytes(patient="", recording="Startdate", reserved="EDF+C"), None),
    "NUL padding": (edf_bytes([{"label": b"ECG\0\xfe\xfe", "unit": b"mV\0\0\0\0\0\0"}]), None),
    "decimal commas": (edf_bytes([{"low": "-32,768", "high": "32,767"}]), "decimal-comma"),
    "comma in the duration": (edf_bytes(seconds_a_record=0.5, record_s="0,5"), None),
    "volts": (edf_bytes([{"unit": "V", "low": "-.032768", "high": ".032767"}]), None),
    "nanovolts": (edf_bytes([{"unit": "nV", "low": "-32768e3", "high": "32767e3"}]), None),
    **{
        f"unit {unit!r}": (edf_bytes([{"unit": unit, **IN_MICROVOLTS}]), None)
        for unit in ("uV", "UV", "µV", "μV", b"\xb5V")
    },
    "no unit": (edf_bytes([{"unit": "", **IN_MICROVOLTS}]), "unit-guessed"),
    "dummy channel": (edf_bytes([{"label": "Off", "low": 0, "high": 0, **FLAT}, {}]), None),
    "flat first lead, repeated label": (edf_bytes([FLAT, {}]), "lead-chosen"),
    "noisy first lead": (
        edf_bytes([{"label": "ECG1", "digital": microvolts() + NOISE}, {"label": "ECG2"}]),
        "lead-chosen",
    ),
    "look-alikes": (
        edf_bytes([{"label": n, "digital": NOISE} for n in ("ECG Impedance", "Pulse")] + [{}]),
        None,
    ),
    "two electrodes": (
        edf_bytes(
            [
                {"label": "ECG L", "digital": microvolts() + NOISE},
                {"label": "ECG R", "digital": NOISE},
            ]
        ),
        "lead-chosen",
    ),
    "nameless channel": (edf_bytes([{"label": "Ch1"}]), "lead-guessed"),
}


@pytest.mark.parametrize("case", SAME_SAMPLES)
def test_a_file_reads_as_the_clean_one_and_notes_each_repair(read, case):
    content, note = SAME_SAMPLES[case]
    recording = read(content)
    assert recording.fs == FS
    assert_allclose(recording.ecg, MILLIVOLTS, atol=1e-5)
    assert [each.code for each in recording.notes] == ([note] if note else [])


@pytest.mark.parametrize(
    "label",
    "EKG,ECG1,ECG 2,ECG II,ECGII,ECG #1,ECG ECG1,ECG Channel 1,ECG1-ECG2,ECG L-ECG R,EKG_R-Cz,"  # noqa: SIM905
    "MLII,II,V5".split(","),
)
def test_the_ecg_is_found_under_a_devices_name(read, label):
    assert read(edf_bytes([{"label": "Heart Rate"}, {"label": label}])).channel == label


def test_swapped_limits_invert_the_lead_as_the_standard_says(read):
    recording = read(edf_bytes([{"low": "32.768", "high": "-32.767"}]))
    assert_allclose(recording.ecg, -MILLIVOLTS, atol=1e-5)
    assert recording.notes[0].code == "swapped-range"


@pytest.mark.parametrize("reserved", ["EDF+D", "EDF+C"])
def test_gaps_keep_their_true_time(read, reserved):
    recording = read(edf_bytes(reserved=reserved, onsets_s=[*range(60), *range(660, 720)]))
    assert recording.duration_s == 720
    assert np.isnan(recording.ecg[60 * FS : 660 * FS]).all()
    assert_allclose(recording.ecg[660 * FS :], MILLIVOLTS[60 * FS :], atol=1e-5)
    assert recording.notes[0].code == "gaps"


@pytest.mark.parametrize(
    ("fields", "clock"),
    [
        ({"time": "22:30:05"}, time(22, 30, 5)),
        ({"reserved": "EDF+C", "onsets_s": np.arange(120) + 0.25}, time(22, 30, 0, 250_000)),
        ({"time": "99.99.99"}, None),
    ],
)
def test_the_start(read, fields, clock):
    header = read(edf_bytes(**fields)).header
    assert (header.start_date, header.start_time) == (date(2026, 3, 2), clock)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_a_name_in_either_encoding(read, encoding):
    patient = "T-1 F 09-AUG-1971 Müller_Zoë".encode(encoding)
    subject = read(edf_bytes(patient=patient)).header.subject
    assert (subject.name, subject.birth_date) == ("Müller Zoë", date(1971, 8, 9))


def test_a_channel_can_be_chosen(read):
    content = edf_bytes([{}, {"digital": NOISE}])
    assert_allclose(read(content, channel="ECG (2)").ecg, NOISE / 1000, atol=1e-5)
    with pytest.raises(RecordingError, match="Choose one of: ECG, ECG"):
        read(content, channel="V9")


REFUSED = {
    "is empty": b"",
    "not a recording": np.random.default_rng(0).bytes(5000),
    "cut off inside its header": CLEAN[:300],
    "no whole data record": CLEAN[:600],
    "no ECG channel. It holds: EEG Fpz": edf_bytes([{"label": "EEG Fpz"}]),
    "only annotations": edf_bytes([{"label": "EDF Annotations"}]),
    "record duration is “0”": edf_bytes(record_s=0),
    "samples per record is “-5”": edf_bytes([{"per_record": -5}]),
    "too slowly": edf_bytes(record_s=10),
    "out of order": edf_bytes(reserved="EDF+D", onsets_s=[*range(60), *range(60)]),
    "APNEA_MAX_SIGNALS": edf_bytes(signal_count=9999),
    "APNEA_MAX_HOURS": edf_bytes(reserved="EDF+D", onsets_s=[*range(119), 999_999]),
    "APNEA_MAX_RATE_HZ": edf_bytes(record_s=0.001),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(read, cause):
    with pytest.raises(RecordingError, match=cause):
        read(REFUSED[cause])


def test_a_limit_can_be_set(read, monkeypatch):
    monkeypatch.setenv("APNEA_MAX_UPLOAD_BYTES", "1000")
    with pytest.raises(RecordingError, match="over the limit of 1,000"):
        read(CLEAN)
