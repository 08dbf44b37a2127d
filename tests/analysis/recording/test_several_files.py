"""A night in consecutive files, and an oximeter's file beside it."""

from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis import RecordingError
from analysis.simulation import ecg_from_beats
from tests.analysis.recording import text_files as made
from tests.analysis.recording.binary_files import ishne_bytes
from tests.analysis.recording.edf_files import edf_bytes, microvolts
from tests.analysis.recording.text_files import START, notes_of, oximeter_csv, rr_csv, start_of

RR_MS = made.intervals_ms(1500)
ENDS_S = made.ends_s(RR_MS)
NIGHT = rr_csv(RR_MS)


@pytest.mark.parametrize(
    ("second", "pause_s"), [("22.32.00", 0), ("22.33.00", 60), ("22.31.58", -2)]
)
@pytest.mark.parametrize("recording", ["Startdate 02-MAR-2026 X X X", "Startdate X X X X"])
def test_edfs_are_joined_by_their_clocks(read_together, second, pause_s, recording):
    later, earlier = edf_bytes(time=second, recording=recording), edf_bytes(recording=recording)
    night = read_together({"a.edf": later, "b.edf": earlier})
    assert (night.duration_s, night.header.start_time.minute) == (240 + pause_s, 30)
    assert np.isnan(night.ecg).sum() == 100 * max(pause_s, 0)
    assert_allclose(night.ecg[-12_000:], microvolts() / 1000, atol=1e-5)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"time": "22.31.50"}, "they overlap"),
        ({"time": "00.32.01", "recording": "Startdate 03-MAR-2026"}, "2.0 hours lie between"),
        ({"time": "22.32.00", "patient": "B X X X"}, "different people"),
        ({"time": "22.32.00", "signals": [{"label": "EKG"}]}, "channels differ"),
        ({"time": "22.32.00", "signals": [{"unit": "uV"}]}, "the unit"),
        ({"time": "99.99.99"}, "no clocks"),
    ],
)
def test_what_is_not_one_night_is_not_joined(read_together, fields, cause):
    with pytest.raises(RecordingError, match=cause):
        read_together({"a.edf": edf_bytes(patient="A X X X"), "b.edf": edf_bytes(**fields)})


def test_text_files_are_joined(read_together):
    later = START + timedelta(seconds=ENDS_S[699])
    night = read_together({"b.csv": rr_csv(RR_MS[:700]), "a.csv": rr_csv(RR_MS[700:], later)})
    assert_allclose(night.beats_s[1:], ENDS_S, atol=1e-6)
    parts = {
        f"{s}.csv": made.ecg_csv(made.ecg_uv(), 130, START + timedelta(seconds=s)) for s in (40, 0)
    }
    night = read_together(parts)
    assert (night.duration_s, np.isnan(night.ecg).sum(), start_of(night)) == (70, 1300, START)


def test_a_part_that_cannot_be_read_is_told_but_a_letter_is_not(read_together):
    night = read_together({"a.edf": edf_bytes(), "b.edf": edf_bytes()[:300]})
    assert "file-unused" in notes_of(night)
    assert not read_together({"a.edf": edf_bytes(), "b.txt": b"Dear colleague,\nthe night."}).notes


def assert_aligned(night, within_s):
    assert np.isfinite(night.spo2[30:-30]).all()
    errors = [
        np.nanmean(np.abs(night.spo2 - made.saturation_at(np.arange(len(night.spo2)) + shift_s)))
        for shift_s in range(-30, 31)
    ]
    assert abs(np.argmin(errors) - 30) <= within_s


@pytest.mark.parametrize("device", made.OXIMETERS)
def test_each_oximeter(read_together, device):
    assert_aligned(read_together({"rr.csv": NIGHT, "o2.csv": oximeter_csv(RR_MS, device)}), 3)


@pytest.mark.parametrize(
    ("fast_s", "told"), [(95, "s earlier"), (-200, "s later"), (3630, "1 h 0 min")]
)
def test_a_wrong_clock_is_corrected_by_the_pulse(read_together, fast_s, told):
    night = read_together({"rr.csv": NIGHT, "o2.csv": oximeter_csv(RR_MS, "EMAY", fast_s)})
    assert_aligned(night, 2)
    assert told in notes_of(night)["oximeter-aligned"]


def test_beside_an_ecg_and_beside_a_list_without_a_clock(read_together):
    ecg = ishne_bytes([1000 * ecg_from_beats(ENDS_S, 130, int(ENDS_S[-1]) + 1)])
    for heart in (ecg, made.column(RR_MS)):
        assert_aligned(
            read_together({"heart": heart, "o2.csv": oximeter_csv(RR_MS, "EMAY", 50)}), 2
        )


@pytest.mark.parametrize(
    "oximeter",
    [
        oximeter_csv(made.intervals_ms(1500, seed=1)),
        oximeter_csv(RR_MS, fast_s=86_400),
        oximeter_csv(RR_MS, "no pulse", fast_s=4000),
    ],
    ids=["another person", "another night", "another hour, and no pulse"],
)
def test_an_oximeter_that_does_not_fit_is_left_out(read_together, oximeter):
    night = read_together({"rr.csv": NIGHT, "o2.csv": oximeter})
    assert night.spo2 is None
    assert "two people or two nights" in notes_of(night)["oximeter-left-out"]


def test_empty_cells_and_missing_rows_are_gaps(read_together):
    lines = oximeter_csv(RR_MS, "EMAY").splitlines()
    lines[1:21] = [line.rsplit(b",", 2)[0] + b",," for line in lines[1:21]]
    del lines[601:661]
    night = read_together({"rr.csv": NIGHT, "o2.csv": b"\n".join(lines)})
    assert np.isnan(night.spo2[:1200]).sum() == pytest.approx(80, abs=2)
    assert np.isnan(night.spo2[603:657]).all()


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"00 PM,94", b"00 PM,#DIV/0!"), (b" PM", "\u202fPM".encode()), (b"(bpm)", b"(bpm)\n,,%,-")],
)
def test_an_odd_first_row_or_space_does_not_hide_the_oximeter(read_together, old, new):
    oximeter = oximeter_csv(RR_MS, "EMAY").replace(old, new)
    assert_aligned(read_together({"rr.csv": NIGHT, "o2.csv": oximeter}), 2)
