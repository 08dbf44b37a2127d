"""An oximeter's file is taken only if it is of this person and this night."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from analysis import Recording
from analysis.notes import Note
from analysis.recording.evidence.pulse import heart_rate_each_second
from analysis.recording.night.align_oximeter import align_oximeter
from analysis.recording.night.assembly import OpenedNight
from analysis.recording.night.choose_spo2 import choose_saturation, is_oximeter_alone
from analysis.recording.night.ledger import Ledger
from analysis.simulation import ecg_from_beats
from tests.analysis.recording import text_files as made
from tests.analysis.recording.night.sources import header, source, track

SECONDS = 1200
BEATS_S = made.ends_s(made.intervals_ms(1500))
PULSE = heart_rate_each_second(BEATS_S, BEATS_S[-1])[:SECONDS]
OTHER_PULSE = heart_rate_each_second(made.ends_s(made.intervals_ms(1500, 1)), 1300)[:SECONDS]
STEADY_PULSE = np.full(SECONDS, np.nanmedian(PULSE))
SPO2 = made.saturation_at(np.arange(SECONDS)).astype(float)
HEART = replace(Recording.from_beats(BEATS_S[BEATS_S < SECONDS], SECONDS), header=header(who="A"))


def oximeter(at_s=0, pulse=PULSE, *, first=0, spo2=SPO2, fields=None, **clock):
    """It was switched on ``first`` seconds into the night, when its clock said ``at_s``."""
    pulses = [] if pulse is None else [track("Pulse", pulse[first:])]
    return source(header(at_s, **clock), track("SpO2", spo2[first:]), *pulses, **fields or {})


def told(saturation):
    return " ".join(f"{note.code}: {note.text}" for note in saturation.notes)


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (oximeter(100, first=100, who="a"), "by its clock, then moved 0 s"),
        (oximeter(130, first=100), "moved 30 s earlier"),
        (oximeter(-3623, first=100), "moved 1 h 2 min 3 s later"),
        (oximeter(130, first=100, has_date=False), "moved 30 s earlier"),
        (oximeter(100 + 14 * 3600, first=100), "moved 14 h 0 min 0 s earlier"),
        (oximeter(None, first=100), "by its pulse alone: it begins 100 s after"),
        (oximeter(100, None, first=100), "by its clock alone"),
        (oximeter(100, 0 * PULSE, first=100), "by its clock alone"),
        (oximeter(100, STEADY_PULSE, first=100), "by its clock alone"),
    ],
)
def test_it_is_put_at_its_true_time(file, text):
    saturation = align_oximeter(file, HEART)
    assert_array_equal(saturation.percent, np.r_[np.full(100, np.nan), SPO2[100:]])
    assert told(saturation).startswith("oximeter-aligned")
    assert text in told(saturation)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (oximeter(who="B"), "names another person"),
        (oximeter(pulse=OTHER_PULSE), "does not follow the heart rate"),
        (oximeter(pulse=PULSE + 5.5), "does not follow the heart rate"),
        (oximeter(pulse=PULSE - 5.5), "does not follow the heart rate"),
        (oximeter(pulse=STEADY_PULSE + 15), "does not follow the heart rate"),
        (oximeter(None, OTHER_PULSE), "does not follow the heart rate"),
        (oximeter(15 * 3600), "did not record at the same time"),
        (oximeter(SECONDS - 60, None), "did not record at the same time"),
        (oximeter(60 - SECONDS, None), "did not record at the same time"),
        (oximeter(None, None), "neither a clock nor a pulse"),
        (oximeter(None, STEADY_PULSE), "neither a clock nor a pulse"),
    ],
)
def test_it_is_left_out(file, cause):
    saturation = align_oximeter(file, HEART)
    assert saturation.percent is None
    assert told(saturation).startswith("oximeter-left-out")
    assert cause in told(saturation)


@pytest.mark.parametrize(
    ("file", "seconds"),
    [
        (oximeter(pulse=PULSE + 4.5), SECONDS),
        (oximeter(SECONDS - 61, None), 61),
        (oximeter(61 - SECONDS, None), 61),
    ],
)
def test_it_is_just_taken(file, seconds):
    assert align_oximeter(file, HEART).usable_s == seconds


def test_its_own_pulse_counts_and_not_a_heart_rate_beside_it():
    tracks = (track("SpO2", SPO2), track("Heart Rate", PULSE), track("Pulse", OTHER_PULSE))
    assert align_oximeter(source(header(), *tracks), HEART).percent is None


def test_fast_channels_and_the_files_own_notes():
    tracks = (track("SpO2", np.repeat(SPO2, 4), 4), track("Pulse", np.repeat(PULSE, 4), 4))
    notes = (Note("no-start-date", "No date."), Note("gaps", "Gaps."))
    saturation = align_oximeter(source(header(20), *tracks, notes=notes), HEART)
    assert_array_equal(saturation.percent, np.repeat(SPO2, 4))
    assert saturation.notes[1:] == (Note("gaps", "Oximeter: Gaps."),)


def chosen(own, *oximeters):
    heart = source(header(), *([] if own is None else [track("SpO2", own)]), name="heart")
    ledger = Ledger({})
    for each in oximeters:
        ledger.use(each)
    return choose_saturation(OpenedNight(heart, ledger, oximeters), HEART), ledger.fates


@pytest.mark.parametrize(("worn_s", "is_own"), [(1080, True), (1079, False)])
def test_the_recordings_own_spo2_is_taken_unless_the_oximeter_has_far_more(worn_s, is_own):
    saturation, (fate,) = chosen(np.where(np.arange(SECONDS) < worn_s, 99, 0), oximeter())
    assert (saturation.percent[0] == 99, fate.is_used, fate.is_lost) == (is_own, not is_own, False)


def test_an_oximeter_that_covers_other_hours_is_lost():
    own = np.where(np.arange(SECONDS) < 700, 99, 0)
    saturation, (fate,) = chosen(own, oximeter(600, first=600))
    assert (saturation.percent[0], fate.is_lost) == (99, True)


def test_of_two_peoples_oximeters_the_one_that_fits_is_taken():
    other = oximeter(pulse=OTHER_PULSE, spo2=SPO2 - 5, fields={"name": "other"})
    saturation, fates = chosen(None, other, oximeter())
    assert_array_equal(saturation.percent, SPO2)
    assert [fate.is_lost for fate in fates] == [True, False]
    assert "does not follow the heart rate" in fates[0].cause


def test_an_oximeter_that_was_not_worn_during_the_night_is_not_used():
    saturation, (fate,) = chosen(None, oximeter(700, None, spo2=SPO2 * (np.arange(SECONDS) > 600)))
    assert (saturation.percent, fate.is_lost) == (None, True)


def test_an_ecg_checks_the_pulse_as_a_list_of_beats_does():
    ecg = ecg_from_beats(HEART.beats_s, 100, SECONDS)
    heart = replace(Recording.from_ecg(ecg, 100), header=HEART.header)
    assert "moved 30 s earlier" in told(align_oximeter(oximeter(130, first=100), heart))
    assert "does not follow" in told(align_oximeter(oximeter(pulse=OTHER_PULSE), heart))


def test_every_oximeter_after_the_chosen_one_is_accounted_for():
    def named(number, **others):
        return oximeter(fields={"name": f"o{number}"}, **others)

    files = [named(0), named(1, pulse=OTHER_PULSE), *map(named, range(2, 9))]
    saturation, fates = chosen(None, *files)
    assert [fate.is_used for fate in fates] == [True, *[False] * 8]
    assert [fate.name for fate in fates if fate.is_lost] == ["o1", "o8"]
    assert "nearer to the night" in fates[8].cause
    codes = [note.code for note in saturation.notes]
    assert codes == ["oximeter-aligned", "oximeter-left-out", "file-unused"]
    assert saturation.notes[-1].text.startswith("Another oximeter's file was used")


@pytest.mark.parametrize(("channel", "is_alone"), [(None, True), ("SpO2", True), ("Pulse", False)])
def test_choosing_another_channel_asks_for_it_as_the_ecg(channel, is_alone):
    assert is_oximeter_alone(oximeter(), channel) is is_alone
