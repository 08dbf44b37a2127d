"""ISHNE, MATLAB, FIT, SML and JSON; and what is recognised, but not read."""

import json
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis import Recording, RecordingError, analyze
from analysis.recording import MissingDetailError, Subject
from analysis.recording.channels.labels import classify
from tests.analysis.recording import text_files as made
from tests.analysis.recording.binary_files import fit_bytes, ishne_bytes, matlab_bytes, wellue_bytes
from tests.analysis.recording.edf_files import edf_bytes
from tests.analysis.recording.outcomes import check_damaged_files
from tests.analysis.recording.text_files import START, ecg_uv, ends_s, notes_of, start_of

ECG, RR_MS = ecg_uv(130, 12), made.intervals_ms(150)


def sml(rr_ms):
    return (
        '<?xml version="1.0"?><sml xmlns="urn:example"><DeviceLog><Header><DateTime>'
        f"{START.isoformat()}</DateTime></Header><R-R><Data>{' '.join(map(str, rr_ms))}</Data>"
        "</R-R></DeviceLog></sml>"
    ).encode()


def suunto_json(rr_ms):
    log = {"Header": {"DateTime": f"{START.isoformat()}+02:00"}, "R-R": {"Data": rr_ms.tolist()}}
    return json.dumps({"DeviceLog": log}).encode()


def hrm(rr_ms):
    head = "[Params]\nDate=20260314\nStartTime=23:58:00.0\nInterval=238\n\n[HRData]\n"
    return made.column(rr_ms, head)


def firstbeat(rr_ms):
    return made.column(rr_ms, "[HEADER]\nSTARTTIME=14.03.2026 23:58.00\n[POINTS]\n[CUSTOM1]\n")


@pytest.mark.parametrize("write", [sml, suunto_json, hrm, firstbeat, fit_bytes, made.rr_csv])
@settings(max_examples=5)
@given(seed=st.integers(0, 1000), mean_ms=st.integers(550, 1300))
def test_a_list_reads_back_the_same(read, write, seed, mean_ms):
    rr_ms = made.intervals_ms(300, seed, mean_ms)
    recording = read(write(rr_ms), "night")
    assert_allclose(recording.beats_s, [0, *ends_s(rr_ms)], atol=1e-6)
    assert abs((start_of(recording) - START).total_seconds()) <= 2


def test_fit_keeps_the_time_in_which_the_strap_was_silent(read):
    recording = read(fit_bytes(RR_MS, silent_s=(40, 80)), "a.fit")
    assert recording.duration_s == pytest.approx(ends_s(RR_MS)[-1], abs=0.5)
    assert "truncated-file" in notes_of(read(fit_bytes(RR_MS)[:-99], "a.fit"))
    with pytest.raises(RecordingError, match="Log HRV"):
        read(fit_bytes(RR_MS, has_hrv=False), "a.fit")


@pytest.mark.parametrize("declared", [len(ECG), 2 * len(ECG)])
def test_ishne(read, declared):
    recording = read(ishne_bytes([0 * ECG, ECG], declared=declared), "a.ecg")
    assert_allclose(recording.ecg, ECG / 1000, atol=1e-6)
    assert (recording.channel, start_of(recording)) == ("II", START)
    assert recording.header.subject == Subject(
        "R-17", "Alpha Testpatient", date(1971, 8, 9), "female"
    )
    assert notes_of(recording).keys() == {"lead-chosen"}
    assert "truncated-file" in notes_of(read(ishne_bytes([ECG])[:-1001], "a.ecg"))


@pytest.mark.parametrize(("field", "known"), [(-9, set()), (0, set()), (1, {"pacemaker"})])
def test_ishnes_pacemaker_is_known_of_the_patient(read, field, known):
    assert read(ishne_bytes([ECG], pacemaker=field), "a.ecg").conditions == known


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"ecg": ECG.astype("i2"), "fs": 130}, {}),
        ({"ecg": ECG / 1000, "fs": 130.0}, {"format": "4"}),
        (
            {"night": {"Fs": 130, "note": "text", "ECG": ECG[:, None] / 1000}},
            {"do_compression": True},
        ),
        ({"data": np.stack([np.arange(len(ECG)) / 130, ECG], axis=1), "rr": RR_MS}, {}),
    ],
)
def test_matlab(read, variables, options):
    recording = read(matlab_bytes(variables, **options), "a.mat")
    assert recording.fs == 130
    assert_allclose(recording.ecg, ECG / 1000, atol=1e-6)


def test_matlab_without_a_rate_asks(read):
    with pytest.raises(MissingDetailError, match="MATLAB"):
        read(matlab_bytes({"val": ECG}), "a.mat")


@pytest.mark.parametrize(
    ("start", "named"),
    [(b"%PDF-1.7", "a PDF"), (b"MATLAB 7.3 MAT-file", "-v7"), (bytes(128) + b"DICM", "DICOM"),
     (b'<?xml version="1.0"?>\n<gpx>', "original FIT"), (b"ANN  1.0", "ISHNE annotation")],
)  # fmt: skip
def test_a_refusal_names_what_it_recognised(read, start, named):
    with pytest.raises(RecordingError, match=named):
        read(start + b" " * 200, "night")


def test_small_steps_in_edf_add_up(read):
    recording = read(edf_bytes(reserved="EDF+D", onsets_s=np.arange(120) * 1.015))
    assert recording.duration_s == pytest.approx(119 * 1.015 + 1, abs=0.02)
    assert "gaps" in notes_of(recording)
    rounded = np.arange(120) + 0.015 * (np.arange(120) % 2)
    assert read(edf_bytes(reserved="EDF+D", onsets_s=rounded)).duration_s == 120


@pytest.mark.parametrize("label", ["E.C.G.", "E.K.G", "DII", "D II", "LA-RA", "LL-RA", "Lead II"])
def test_an_ecgs_labels(label):
    assert classify(label, "mV") == "ecg"


@pytest.mark.parametrize("label", ["LA", "LAT-RAT", "D1", "E1-M2", "ECG Impedance"])
def test_other_labels(label):
    assert classify(label, "mV") == "other"


@pytest.mark.parametrize("samples", [ECG.tolist(), ECG, ECG[:, None]])
def test_an_ecg_from_a_list_integers_or_a_column(samples):
    assert len(analyze(Recording.from_ecg(samples, 130)).traces.beats_s) == 14


FILES = {
    "Wellue": wellue_bytes([(90 + n % 7, 60 + n % 5, 0) for n in range(99)]),
    "ISHNE": ishne_bytes([ECG]), "FIT": fit_bytes(RR_MS[:60]), "SML": sml(RR_MS),
    "MATLAB": matlab_bytes({"fs": 130, "s": {"ecg": ECG.astype("i2")}}), "JSON": suunto_json(RR_MS),
    "RR list": made.rr_csv(RR_MS), "ECG text": made.ecg_csv(ECG[:700]), "hrm": hrm(RR_MS),
    "beat times": made.column(ends_s(RR_MS)), "oximeter": made.oximeter_csv(RR_MS),
}  # fmt: skip
_SCRAPS = [b"0", b"-1", b"9" * 20, b"1e300", b"nan", b"inf", b"\n", b'"', b",", b":", b"\0", b""]


CHANGES = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 30), st.binary(max_size=3) | st.sampled_from(_SCRAPS)
    ),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("kind", FILES)
def test_a_mutated_file_gives_a_result_or_a_refusal(read_together, kind):
    def read(changes):
        content = bytearray(FILES[kind])
        for share, length, scrap in changes:
            # Mostly near the start, where the header is.
            place = int(share**3 * len(content))
            content[place : place + (length if length > 20 else len(scrap))] = scrap
        return read_together({"night": bytes(content)})

    def check(recording):
        assert 0 < recording.duration_s <= 96 * 3600
        assert recording.beats_s is None or np.all(np.diff(recording.beats_s) >= 0)
        assert recording.has_heart or recording.spo2 is not None

    check(read([]))
    check_damaged_files(CHANGES, read, check, examples=25)
