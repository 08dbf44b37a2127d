"""A night that has an SpO2 and no heart."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis import Recording, RecordingError
from analysis.recording.channels.saturation import LONGEST_READING_STEP_S
from analysis.recording.night.choose_spo2 import read_oximeter_alone
from tests.analysis.recording import text_files as made
from tests.analysis.recording.edf_files import edf_bytes
from tests.analysis.recording.night.sources import header, source, track
from tests.analysis.recording.test_saturation import PERCENT, each_second, oximeter
from tests.analysis.recording.text_files import START, notes_of, oximeter_csv, start_of

RR_MS = made.intervals_ms(1500)


def test_readings_in_memory():
    night = Recording.from_spo2([97, None, 95], 0.25)
    assert (night.ecg, night.beats_s, night.has_heart) == (None, None, False)
    assert (night.duration_s, night.spo2_fs) == (12, 0.25)
    assert_allclose(night.spo2, [97, np.nan, 95])
    with pytest.raises(RecordingError, match="above 0 Hz"):
        Recording.from_spo2([97], 0)


@pytest.mark.parametrize("device", made.OXIMETERS)
def test_a_file_of_its_own(read, device):
    night = read(oximeter_csv(RR_MS, device), "o2.csv")
    assert (night.ecg, night.beats_s, night.spo2_fs, start_of(night)) == (None, None, 1, START)
    assert_allclose(night.spo2[:1200:4], made.saturation_at(np.arange(0, 1200, 4)))
    assert len(night.spo2) == night.duration_s
    assert not notes_of(night)


def test_an_edf_without_an_ecg(read):
    night = read(edf_bytes([oximeter()]))
    assert not night.has_heart
    assert_allclose(each_second(night), PERCENT)
    assert not notes_of(night)


def test_an_ecg_under_an_unknown_name_is_pointed_out_and_can_be_chosen(read):
    content = edf_bytes([{"label": "Herz"}, oximeter()])
    night = read(content)
    assert not night.has_heart
    assert "Herz" in notes_of(night)["no-ecg-channel"]
    assert [note.code for note in night.cautions] == ["ecg-unrecognised"]
    night = read(content, channel="Herz")
    assert (night.channel, night.files[0].held) == ("Herz", "ECG and SpO2")


def test_an_ecg_without_a_name_is_still_taken(read):
    assert read(edf_bytes([{"label": "ch1"}, oximeter()])).channel == "ch1"


def test_a_channel_that_is_no_ecg_is_named_without_a_caution(read):
    night = read(edf_bytes([oximeter(label="Position"), oximeter()]))
    assert (list(notes_of(night)), night.cautions) == (["no-ecg-channel"], ())


def test_an_oximeter_that_was_not_worn_is_refused(read):
    with pytest.raises(RecordingError, match="no value that a saturation can have"):
        read(edf_bytes([oximeter(0 * PERCENT)]))


def test_readings_that_are_too_seldom_to_show_a_fall_are_refused():
    def every(step_s):
        return read_oximeter_alone(source(header(), track("SpO2", PERCENT, fs=1 / step_s)))[0]

    assert every(LONGEST_READING_STEP_S).fs == 1 / LONGEST_READING_STEP_S
    with pytest.raises(RecordingError, match="a reading every 13 s, too seldom"):
        every(LONGEST_READING_STEP_S + 1)
