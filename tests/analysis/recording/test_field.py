"""Each made-up twin of a file from the field gives its known result."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from analysis import RecordingError, read_recording
from analysis.recording import NoRecordingError
from analysis.recording.evidence.qrs_shape import rough_beats_s
from tests.analysis.recording.text_files import notes_of, start_of

START = datetime(2026, 3, 14, 23, 45)
OXIMETER_MINUTES = {"00": 30, "10": 30, "11": 30, "12": 30, "13": 30, "14": 10, "15": 30, "16": 30}


@pytest.fixture
def sample(shared_data):
    folder = shared_data / "formats/field"
    return lambda number: next(folder.glob(f"{number}-[oh]*"), folder / number)


@pytest.mark.parametrize("number", OXIMETER_MINUTES)
@pytest.mark.parametrize("beside", [[], ["rr.txt"]])
def test_an_oximeter(sample, number, beside):
    night = read_recording([sample(name) for name in (number, *beside)])
    assert night.has_heart == bool(beside)
    assert np.isfinite(night.spo2).sum() == pytest.approx(60 * OXIMETER_MINUTES[number], abs=5)
    assert (round(float(np.nanmean(night.spo2)), 1), np.nanmin(night.spo2)) == (92.7, 89)
    assert night.header.start_time == START.time()
    assert all(fate.is_used for fate in night.files)


@pytest.mark.parametrize(
    ("number", "intervals", "seconds", "gaps"),
    [("17", 3999, 3462, ""), ("18", 501, 600, "2.0 minutes, in one place"), ("22", 200, 129, "")],
)
def test_intervals(sample, number, intervals, seconds, gaps):
    night = read_recording(sample(number))
    assert len(night.beats_s) - 1 == intervals
    assert night.duration_s == pytest.approx(seconds, abs=1)
    assert 0 <= (start_of(night) - START).total_seconds() <= 1
    assert gaps in notes_of(night)["gaps"] if gaps else "gaps" not in notes_of(night)


@pytest.mark.parametrize(
    ("number", "fs", "seconds"), [("19", 130, 59.5), ("21", 130, 239.8), ("23", 512, 30)]
)
def test_an_ecg(sample, number, fs, seconds):
    night = read_recording(sample(number))
    assert (night.fs, round(night.duration_s, 1)) == (fs, seconds)
    assert 0 <= (start_of(night) - START).total_seconds() <= 1
    assert np.isfinite(night.ecg).all()


def test_packets_out_of_order_or_twice_give_one_ecg(sample):
    swapped, twice = (read_recording(sample(number)) for number in ("20", "21"))
    assert np.array_equal(swapped.ecg, twice.ecg)
    assert len(rough_beats_s(swapped.ecg, swapped.fs)) == 248


def test_air_pressure_is_refused_under_any_name(sample, read):
    for heading in (b"mbar", b"p"):
        with pytest.raises(RecordingError, match="no ECG and no RR"):
            read(sample("32").read_bytes().replace(b"mbar", heading), "air.csv")


def test_a_real_straps_gaps_keep_their_true_times(shared_data):
    path = shared_data / "mmash/user_13/RR.csv"
    night, rows = read_recording(path), pd.read_csv(path)
    stamps_s = pd.to_timedelta(rows.time).dt.total_seconds().to_numpy()
    stamps_s = np.unwrap(stamps_s, period=86_400)
    start_s = pd.to_timedelta(str(night.header.start_time)).total_seconds()
    assert np.percentile(np.abs(start_s + night.beats_s[1:] - stamps_s), 99) < 1.5
    lost_minutes = (np.ptp(stamps_s) - rows.ibi_s[1:].sum()) / 60
    assert f"lacks {lost_minutes:.1f} minutes" in notes_of(night)["gaps"]


def test_a_scoring_is_known_to_be_no_recording(shared_data):
    night = sorted((shared_data / "ucddb").glob("*.txt"))[:4]
    for path in (*(shared_data / "formats/field").glob("*-scoring-*"), *night):
        with pytest.raises(NoRecordingError):
            read_recording(path)
