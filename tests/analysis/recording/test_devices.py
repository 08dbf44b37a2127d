"""Each sample of a device's export gives its known result."""

from datetime import datetime

import numpy as np
import pytest

from analysis import RecordingError, analyze, read_recording
from analysis.recording import MissingDetailError
from tests.analysis.recording.text_files import notes_of, start_of

# Seconds, beats, and the notes that must be among its own.
BEATS = {
    "06": (8937, 8053, {"rows-repeated"}), "07": (1195, 1055, {"gaps"}),
    "08": (1199, 985, {"gaps", "optical-pulse"}), "09": (1199, 973, {"gaps"}),
    "11": (599, 752, set()), "12": (599, 752, set()), "14": (599, 752, set()),
    "20": (1199, 973, {"beats-flagged", "optical-pulse"}), "23": (1199, 1312, set()),
    "24": (1199, 1312, {"fillers"}), "25": (1199, 1312, set()), "26": (1199, 1312, set()),
    "27": (1199, 1312, set()), "28": (1199, 1312, {"time-zone"}), "29": (259, 235, {"gaps"}),
    "31": (259, 301, set()), "41": (1199, 1312, set()), "43": (1199, 1312, set()),
    "44": (1199, 1312, set()),
}  # fmt: skip
# Seconds and Hz.
ECGS = {
    "02": (50, 100), "32": (300, 100), "33": (300, 100), "35": (360, 100), "36": (23.1, 130),
    "37": (10, 130), "40": (40, 125), "45": (60, 100), "50": (95.573, 1000), "51": (119.8, 130.17),
}  # fmt: skip
WITHOUT_A_RATE = {
    "01": (52.8, 360), "03": (13.9, 360), "04": (13.9, 360),
    "21": (1199.1, 500), "38": (1199.1, 500),
}  # fmt: skip
REFUSED = {
    "15": "not beat by beat", "16": "not beat by beat", "17": "Polar .* no ECG and no RR",
    "19": "no ECG and no RR", "39": "Empatica .* no ECG and no RR",
    "46": "16 segments, and lists 15",
}  # fmt: skip


@pytest.fixture
def sample(shared_data):
    return lambda number: next((shared_data / "formats/devices").glob(f"{number}-*"))


@pytest.mark.parametrize("number", BEATS)
def test_a_list_of_beats(sample, number):
    recording, (seconds, count, notes) = read_recording(sample(number)), BEATS[number]
    assert (round(recording.duration_s), len(recording.beats_s)) == (seconds, count)
    assert notes <= notes_of(recording).keys()
    assert ("gaps" in notes) == ("gaps" in notes_of(recording))


@pytest.mark.parametrize("number", ECGS)
def test_an_ecg(sample, number):
    recording, (seconds, fs) = read_recording(sample(number)), ECGS[number]
    assert recording.duration_s == pytest.approx(seconds, abs=0.05)
    assert recording.fs == pytest.approx(fs, abs=0.01)
    assert np.isfinite(recording.ecg).all()


@pytest.mark.parametrize("number", WITHOUT_A_RATE)
def test_the_rate_is_asked_for(sample, number):
    with pytest.raises(MissingDetailError, match="rate"):
        read_recording(sample(number))
    seconds, fs = WITHOUT_A_RATE[number]
    assert read_recording(sample(number), fs=fs).duration_s == pytest.approx(seconds, abs=0.05)


@pytest.mark.parametrize("number", REFUSED)
def test_a_refusal(sample, number):
    with pytest.raises(RecordingError, match=REFUSED[number]):
        read_recording(sample(number))


@pytest.mark.parametrize(
    "number", ["02", "08", "09", "25", "26", "27", "28", "32", "35", "36", "37"]
)
def test_the_start_is_kept(sample, number):
    late = start_of(read_recording(sample(number))) - datetime(2024, 3, 14, 23, 10)
    assert 0 <= late.total_seconds() <= 1


def test_blocked_beats_are_unscored(sample):
    minutes = analyze(read_recording(sample("20"))).to_dict()["minutes"]
    assert [n for n, minute in enumerate(minutes) if minute["label"] == "unscored"] == [
        *range(5, 10)
    ]


def test_a_real_strap_has_its_beats(sample):
    assert len(analyze(read_recording(sample("51"))).traces.beats_s) == pytest.approx(175, abs=5)
