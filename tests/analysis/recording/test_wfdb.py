import zipfile
from datetime import date, time

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose
from scipy.io import savemat

from analysis import RecordingError, read_recording
from tests.analysis.recording.edf_files import edf_bytes, microvolts

MILLIVOLTS = microvolts() / 1000
SAMPLES = microvolts().astype("<i2").tobytes()


def header(name="r", file="r.dat", length="12000", form="16", gain="1000/mV"):
    return f"{name} 1 100 {length}\n{file} {form} {gain} 16 0 0 0 0 ECG\n"


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files))


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def record(text, stem="r"):
    return {f"{stem}.hea": text, f"{stem}.dat": SAMPLES}


SAME_SAMPLES = {
    "clean": (record(header()), None),
    "given by its signal file": ({"r.dat": SAMPLES, "r.hea": header()}, None),
    "no length": (record(header(length="")), "record-count"),
    "too short a length": (record(header(length="500")), "record-count"),
    "an impossible length": (record(header(length="99999999999999")), "truncated-file"),
    "hyphens": (record(header("a-1", "a-1.dat"), "a-1"), None),
    "spaces": (record(header("my night 2", "my night 2.dat"), "my night 2"), None),
    "a folder in the name": (record(header(file="C:\\data\\r.dat")), "file-renamed"),
    "renamed": (record(header(), "patient"), "file-renamed"),
    "upper case": ({"R.HEA": header(), "R.DAT": SAMPLES}, "file-renamed"),
    "CRLF, byte-order mark": (record("\ufeff" + header().replace("\n", "\r\n")), None),
    "an odd date": (record(header(length="12000 25:61:00 0/0/0")), "no-start-date"),
    "an offset": ({"r.hea": header(form="16+7"), "r.dat": bytes(7) + SAMPLES}, None),
    "two samples a frame": (record("r 1 50 6000\nr.dat 16x2 1000/mV 16 0 0 0 0 ECG"), None),
}


@pytest.mark.parametrize("case", SAME_SAMPLES)
def test_a_record_reads_as_the_clean_one_and_notes_each_repair(tmp_path, case):
    files, note = SAME_SAMPLES[case]
    recording = read_recording(write(tmp_path, files))
    assert recording.fs == 100
    assert_allclose(recording.ecg, MILLIVOLTS, atol=1e-6)
    assert [each.code for each in recording.notes] == ([note] if note else [])


@pytest.mark.parametrize(("gain", "factor"), [("-1000", -1), ("0", 5), ("1/uV", 1)])
def test_gains(tmp_path, gain, factor):
    recording = read_recording(write(tmp_path, record(header(gain=gain))))
    assert_allclose(recording.ecg, factor * MILLIVOLTS, atol=1e-5)


def test_skew_and_start(tmp_path):
    text = header(form="16:3", length="12000 22:30:00 02/03/2026")
    recording = read_recording(write(tmp_path, record(text)))
    assert_allclose(recording.ecg, [*MILLIVOLTS[3:], *[np.nan] * 3], atol=1e-6)
    assert recording.header.start_date == date(2026, 3, 2)
    assert recording.header.start_time == time(22, 30)


def test_a_matlab_file(tmp_path):
    savemat(tmp_path / "r.mat", {"val": microvolts().astype("<i2")[None]}, format="4")
    write(tmp_path, {"r.hea": header(file="r.mat", form="16+24")})
    assert_allclose(read_recording(tmp_path / "r.mat").ecg, MILLIVOLTS, atol=1e-6)


def test_segments_with_a_gap(tmp_path):
    files = {"m.hea": "m/3 1 100 30000\nr 12000\n~ 6000\nr 12000\n", **record(header())}
    expected = [*MILLIVOLTS, *[np.nan] * 6000, *MILLIVOLTS]
    assert_allclose(read_recording(write(tmp_path, files)).ecg, expected, atol=1e-6)
    assert_allclose(read_recording(zipped(tmp_path / "m.zip", files)).ecg, expected, atol=1e-6)


def test_beats_without_a_signal_file(tmp_path):
    samples, symbols = np.array([50, 90, 150, 250, 9000]), ["N", "|", "N", "V", "N"]
    wfdb.wrann("r", "qrs", samples, symbols, write_dir=str(tmp_path))
    recording = read_recording(write(tmp_path, {"r.hea": header()}))
    assert recording.ecg is None
    assert recording.beats_s.tolist() == [0.5, 1.5, 2.5, 90]
    assert recording.duration_s == 120


def test_a_zip_from_a_mac(tmp_path):
    files = {f"night/{name}": content for name, content in record(header()).items()}
    path = zipped(tmp_path / "n.zip", files | {"__MACOSX/night/._r.hea": b"\0\5\x16\7"})
    assert_allclose(read_recording(path).ecg, MILLIVOLTS, atol=1e-6)


REFUSED = {
    "r.dat is missing": {"r.hea": header()},
    "r.hea is missing": {"r.dat": SAMPLES},
    "sampling rate is “0”": record("r 1 0 100\nr.dat 16"),
    "does not define": record(header(form="99")),
    "past the end": record(header(form="16:99999999999")),
    "impossibly large frames": record(header(form="16x999999999")),
    "APNEA_MAX_SIGNALS": record("r 99999999 100"),
    "APNEA_MAX_HOURS": {"m.hea": "m/1 1 100\n~ 99999999999999"},
    "holds no signals": {"m.hea": "m/1 1 100 10\nm 10"},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(tmp_path, cause):
    with pytest.raises(RecordingError, match=cause):
        read_recording(write(tmp_path, REFUSED[cause]))


@pytest.mark.parametrize("name", ["../other.dat", "{folder}/other.dat", "link.dat"])
def test_a_header_reaches_nothing_outside_its_folder(tmp_path, name):
    (tmp_path / "other.dat").write_bytes(SAMPLES)
    path = write(tmp_path, {"upload/r.hea": header(file=name.format(folder=tmp_path))})
    (path.parent / "link.dat").symlink_to(tmp_path / "other.dat")
    with pytest.raises(RecordingError, match="is missing"):
        read_recording(path)


def test_a_zip_writes_nothing_outside_its_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    path = zipped(tmp_path / "n.zip", {"../r.hea": header(), "/../r.dat": SAMPLES})
    assert read_recording(path).duration_s == 120
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("variable", "value"), [("APNEA_MAX_ZIP_MEMBERS", "1"), ("APNEA_MAX_ZIP_BYTES", "9000")]
)
def test_the_limits_of_a_zip(tmp_path, monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    with pytest.raises(RecordingError, match=variable):
        read_recording(zipped(tmp_path / "n.zip", record(header())))


def test_a_zip_of_two_nights_is_not_guessed_at(tmp_path):
    path = zipped(tmp_path / "n.zip", {"a.edf": edf_bytes(), "b.edf": edf_bytes()})
    with pytest.raises(RecordingError, match="several recordings"):
        read_recording(path)
