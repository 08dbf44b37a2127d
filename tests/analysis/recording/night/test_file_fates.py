"""Every file given is used, or named with the cause."""

import io
import json
import zipfile
from datetime import timedelta

import numpy as np
import pytest

from analysis import RecordingError, read_recording
from analysis.recording import Outline, read_outline
from tests.analysis.recording import text_files as made
from tests.analysis.recording.binary_files import wellue_bytes
from tests.analysis.recording.edf_files import edf_bytes, microvolts
from tests.analysis.recording.test_saturation import PERCENT, oximeter
from tests.analysis.recording.text_files import START, notes_of, oximeter_csv, rr_csv

RR_MS = made.intervals_ms()
NIGHT, OXIMETER = rr_csv(RR_MS), oximeter_csv(RR_MS)
NOISE = np.random.default_rng(0).integers(0, 9000, 400)


def zipped(contents):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return file.getvalue()


def timed(head):
    return made.rows("{at:%H:%M:%S},{v}", NOISE, np.arange(400), head)


BESIDE = {
    "letter.txt": (b"Dear colleague,\nthe night of 14 March.", "other"),
    "report.pdf": (b"%PDF-1.7\n\0\1\2", "other"),
    "letter.docx": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "other"),
    "events.csv": (b"start,length,event\n" + b"23:59:00,20,Hypopnea\n" * 40, "other"),
    "stages.txt": (made.column(NOISE % 6), "other"),
    "onsets.csv": (
        made.rows("{v},20,Apnea", np.cumsum(NOISE % 90 + 30), NOISE, "onset,length,event\n"),
        "other",
    ),
    "motion.csv": (timed("time,X [mg]\n"), "other"),
    "eeg.edf": (edf_bytes([oximeter(PERCENT / 9, label="EEG")]), "other"),
    "numbers.csv": (timed("time,x\n"), "unknown"),
    "foreign.csv": (timed("time,Интервал (мс)\n"), "unknown"),
    "device.bin": (NOISE.astype("<i2").tobytes(), "unknown"),
    "table.xlsx": (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "unknown"),
    "empty.csv": (b"", "unknown"),
    "cut.edf": (edf_bytes()[:300], "unknown"),
    "herz.edf": (edf_bytes([{"label": "Herz"}]), "unknown"),
    "happi.edf": (edf_bytes([oximeter(label="Happi")]), "unknown"),
    "new.vld": (wellue_bytes([(95, 60, 0)] * 99, version=7), "unknown"),
    "other.csv": (oximeter_csv(made.intervals_ms(seed=1)), "oximeter"),
}


@pytest.mark.parametrize("name", BESIDE)
def test_a_file_beside_the_night(read_together, name):
    content, kind = BESIDE[name]
    night = read_together({"rr.csv": NIGHT, name: content})
    used, unused = night.files
    assert (used.name, used.held, used.is_used, used.is_lost) == ("rr.csv", "RR intervals", 1, 0)
    assert (unused.name, unused.content, unused.is_used) == (name, kind, False)
    assert unused.cause
    assert unused.is_lost == unused.could_hold_signal == (kind != "other")
    assert ("file-unused" in notes_of(night)) == (kind == "unknown")
    assert name not in repr(night)


def test_files_in_folders_and_zips_and_links(tmp_path):
    (tmp_path / "in").mkdir()
    inside = {"a/rr.csv": NIGHT, "more.zip": zipped({"o2.csv": OXIMETER}), ".DS_Store": "x"}
    (tmp_path / "in/night.zip").write_bytes(zipped(inside))
    (tmp_path / "link.csv").symlink_to(tmp_path / "in/night.zip")
    assert {fate.name: fate.is_lost for fate in read_recording(tmp_path).files} == {
        "in/night.zip/a/rr.csv": False,
        "in/night.zip/more.zip": True,
        "link.csv": True,
    }


def test_files_beside_a_wfdb_record(read_together):
    record = {
        "r.hea": b"r 1 100 12000\nr.dat 16 1000/mV 16 0 0 0 0 ECG\n",
        "r.dat": microvolts().astype("<i2").tobytes(),
    }
    night = read_together(record | {"r.apn": b"\0\0", "ring": BESIDE["device.bin"][0]})
    fates = [(fate.is_used, fate.is_lost) for fate in night.files]
    assert fates == [(True, False), (True, False), (False, False), (False, True)]


@pytest.mark.parametrize(
    ("beat_count", "is_ecg_used", "is_lost"),
    [(36, True, False), (50, True, True), (80, False, False)],
)
def test_an_ecg_and_its_own_intervals(read_together, beat_count, is_ecg_used, is_lost):
    files = {"ecg.csv": made.ecg_csv(made.ecg_uv()), "rr.csv": rr_csv(RR_MS[:beat_count])}
    night = read_together(files)
    assert [fate.is_used for fate in night.files] == [is_ecg_used, not is_ecg_used]
    assert (night.ecg is not None, any(f.is_lost for f in night.files)) == (is_ecg_used, is_lost)


def test_an_ecg_and_beats_of_another_time_are_refused(read_together):
    later = rr_csv(RR_MS[:36], START + timedelta(seconds=31))
    with pytest.raises(RecordingError, match="beats of another time"):
        read_together({"ecg.csv": made.ecg_csv(made.ecg_uv()), "rr.csv": later})


def test_one_oximeters_two_exports_are_one_night_and_two_peoples_are_not(read_together):
    readings = [(spo2, 60, 0) for spo2 in made.saturation_at(np.arange(0, 336, 4))]
    night = read_together({"o2.csv": OXIMETER, "o2.vld": wellue_bytes(readings)})
    assert sorted((f.is_used, f.is_redundant) for f in night.files) == [(0, 1), (1, 0)]
    with pytest.raises(RecordingError, match="several recordings"):
        read_together({"o2.csv": OXIMETER, "o2.vld": wellue_bytes(readings[::-1])})


def test_an_oximeter_is_not_analysed_alone_in_silence(read_together):
    with pytest.raises(RecordingError, match="cut off"):
        read_together({"o2.csv": OXIMETER, "cut.edf": BESIDE["cut.edf"][0]})
    night = read_together({"o2.csv": OXIMETER, "herz.edf": BESIDE["herz.edf"][0]})
    assert (night.has_heart, night.files[1].is_lost) == (False, True)


@pytest.mark.parametrize(("cut", "is_cut_off"), [(None, False), (-10, True)])
def test_an_outline_is_stored_with_its_files(tmp_path, cut, is_cut_off):
    (tmp_path / "a.edf").write_bytes(edf_bytes()[:cut])
    outline = read_outline(tmp_path)[1]
    assert (outline.files[0].held, outline.is_cut_off) == ("ECG", is_cut_off)
    assert Outline.from_dict(json.loads(json.dumps(outline.to_dict()))) == outline
