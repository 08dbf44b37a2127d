"""Consecutive parts become one recording, and nothing else does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from analysis import RecordingError
from analysis.notes import Note
from analysis.recording.night.join_parts import join
from tests.analysis.recording.night.sources import header, source, track
from tests.analysis.recording.text_files import notes_of

SAMPLES = np.arange(1000.0)


def ecg(at_s, fs=100, unit="mV", values=SAMPLES, label="ECG", clock=None, **fields):
    return source(header(at_s, **clock or {}), track(label, values, fs, unit), **fields)


def beats(at_s):
    return source(header(at_s), beats_s=np.arange(11.0), duration_s=10.0)


def test_one_part_is_left_as_it_is():
    part = ecg(None)
    assert join([part]) is part


@pytest.mark.parametrize(
    ("at_s", "gap"), [(10, 0), (10.9, 0), (9.1, 0), (11, 100), (7210, 720_000)]
)
def test_each_part_lies_at_its_time(at_s, gap):
    night = join([ecg(at_s, values=-SAMPLES, name="b"), ecg(0, name="a")])
    (lead,) = night.tracks
    expected = np.r_[SAMPLES, np.full(gap, np.nan), -SAMPLES]
    assert_array_equal(lead.read(0, lead.sample_count), expected)
    assert_array_equal(lead.read(990, 1200), expected[990:1200])
    assert (night.duration_s, night.header) == (20 + gap / 100, header(0))
    assert [file.name for file in night.files] == ["a", "b"]
    assert list(notes_of(night)) == ["files-joined", "gaps"][: 2 if gap else 1]


def test_the_pauses_are_added_up():
    night = join([ecg(0), ecg(13), ecg(23), ecg(37, values=SAMPLES[:500])])
    notes = notes_of(night)
    assert night.tracks[0].sample_count == 4200
    assert "lacks 7 s, between the files" in notes["gaps"]
    assert notes["files-joined"].startswith("4 consecutive")


@pytest.mark.parametrize(
    ("later", "cause"),
    [
        (ecg(4.9), "they overlap"),
        (ecg(7211), "2.0 hours lie between"),
        (ecg(10, fs=100.3), "the rate or the unit"),
        (ecg(10, fs=99.7), "the rate or the unit"),
        (ecg(10, unit="uV"), "the rate or the unit"),
        (ecg(10, label="EKG"), "channels differ"),
        (ecg(10, clock={"who": "B"}), "different people"),
        (ecg(None), "no clocks"),
    ],
)
def test_what_is_not_joined(later, cause):
    with pytest.raises(RecordingError, match=rf"\(a, part\): .*{cause}"):
        join([ecg(0, clock={"who": "A"}, name="a"), later])


@pytest.mark.parametrize("later", [ecg(5), ecg(10, fs=100.1), ecg(10, clock={"who": "a"})])
def test_what_just_is(later):
    assert len(join([ecg(0, clock={"who": "A"}), later]).files) == 2


def test_the_longest_parts_rate_is_taken():
    assert join([ecg(0, fs=100.1, values=SAMPLES[:999]), ecg(10)]).tracks[0].channel.fs == 100


def test_the_first_and_the_last_must_name_one_person():
    with pytest.raises(RecordingError, match="different people"):
        join([ecg(0, clock={"who": "A"}), ecg(10), ecg(20, clock={"who": "B"})])


@pytest.mark.parametrize("marked", [0, 1])
def test_what_one_part_says_holds_for_the_night(marked):
    told = Note("told", "Told.")
    said = {"conditions": frozenset({"pacemaker"}), "cautions": (told,), "notes": (told,)}
    parts = [source(header(at_s), track("ECG", SAMPLES, 100)) for at_s in (0, 10)]
    lead = track("ECG", SAMPLES, 100, notes=(told,))
    parts[marked] = source(header(10 * marked, is_simulated=True), lead, **said)
    night = join(parts)
    assert (night.conditions, night.cautions) == ({"pacemaker"}, (told,))
    assert (night.notes[-1], night.tracks[0].notes) == (told, (told,))
    assert night.header.is_simulated


@pytest.mark.parametrize(
    ("at_s", "expected_s"),
    [(12.9, range(21)), (13, [*range(11), *range(13, 24)]), (6, range(17))],
    ids=["seamless", "after a pause", "overlapping"],
)
def test_beats_keep_their_time_and_come_once(at_s, expected_s):
    assert_allclose(join([beats(at_s), beats(0)]).beats_s, expected_s)


def test_without_dates_the_night_runs_over_midnight():
    parts = [ecg(at_s, clock={"has_date": False}) for at_s in (125, 115)]
    night = join(parts)
    assert (night.duration_s, night.header) == (20, parts[1].header)


def test_the_joined_length_is_within_the_limit(monkeypatch):
    monkeypatch.setenv("APNEA_MAX_HOURS", "1")
    assert join([ecg(0), ecg(3590)]).duration_s == 3600
    with pytest.raises(RecordingError, match="APNEA_MAX_HOURS"):
        join([ecg(0), ecg(3600)])


@pytest.mark.parametrize(("days", "is_joined"), [(1, True), (2, False)])
def test_beside_a_part_without_a_date_the_others_lie_within_a_day(days, is_joined):
    parts = [ecg(105), ecg(115, clock={"has_date": False}), ecg(125 + (days - 1) * 86_400)]
    if is_joined:
        assert join(parts).duration_s == 30
    else:
        with pytest.raises(RecordingError, match="no clocks"):
            join(parts)


def test_parts_of_unequal_length_keep_their_places_and_the_first_ones_start():
    first = ecg(0, values=SAMPLES[:500])
    joined = join([ecg(20), first])
    assert (joined.duration_s, joined.header, joined.beats_s) == (30, first.header, None)
    assert_array_equal(joined.tracks[0].read(2000, 3000), SAMPLES)
