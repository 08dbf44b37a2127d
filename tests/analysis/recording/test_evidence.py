"""Numbers are intervals only if they behave like a heart's, and nothing contradicts it."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from analysis import RecordingError
from analysis.recording import MissingDetailError
from analysis.recording.formats.wfdb.annotations import read_beats
from tests.analysis.recording.text_files import column, ecg_uv, ends_s, intervals_ms, notes_of, rows

RANDOM = np.random.default_rng(0)
RR_MS = intervals_ms(1500)
ENDS_S, N = ends_s(RR_MS), np.arange(1500)
GRID_S = np.arange(1, 600, 0.25)
HEARTS = {
    "sinus": RR_MS,
    "fibrillation": RANDOM.gamma(6, 70, 1500).astype(int) + 300,
    "bigeminy": RR_MS + np.where(N % 2, 300, -300),
    "an early beat in sixty": RR_MS + 300 * (N % 60 == 1) - 300 * (N % 60 == 0),
    "a missed beat in eighty": RR_MS * np.where(N % 80, 1, 2),
    "paced": np.full(1500, 1000),
    "paced, with jitter": 857 + RANDOM.integers(-2, 3, 1500),
    "timed at 100 Hz": RR_MS.round(-1),
}
NO_HEARTS = {
    "a pulse wave": 900 + 300 * np.sin(N / 14) ** 4 + RANDOM.normal(0, 2, 1500),
    "a linear tachogram": np.interp(GRID_S, ENDS_S, RR_MS),
    "a cubic tachogram": CubicSpline(ENDS_S, RR_MS)(GRID_S),
    "a held tachogram": RR_MS[np.searchsorted(ENDS_S, GRID_S)],
    "an altitude": 540 + np.cumsum(RANDOM.choice([-1, 0, 1], 1500, p=[0.05, 0.9, 0.05])),
    "a noisy level": 960 + 8 * np.sin(N / 200) + RANDOM.normal(0, 1.5, 1500),
    "a heart rate": 60_000 / RR_MS,
    "an ECG in counts": 1000 + ecg_uv(360) // 5,
}


@pytest.mark.parametrize("kind", HEARTS)
@pytest.mark.parametrize("unit", [1, 1000])
def test_a_hearts_intervals_pass(read, kind, unit):
    recording = read(column(HEARTS[kind] / unit), "rr.txt")
    assert recording.duration_s == pytest.approx(HEARTS[kind].sum() / 1000)


@pytest.mark.parametrize("kind", NO_HEARTS)
@pytest.mark.parametrize("unit", [1, 1000])
def test_other_numbers_do_not(read, kind, unit):
    with pytest.raises(RecordingError):
        read(column(np.round(NO_HEARTS[kind]) / unit), "rr.txt")


@pytest.mark.parametrize(
    "name", ["Altitude", "Z [mg]", "PLETH", "EDA", "QT interval", "x (mV)", "HR"]
)
def test_a_name_or_a_unit_can_contradict(read, name):
    with pytest.raises(RecordingError, match="no ECG and no RR"):
        read(column(RR_MS, f"{name}\n"), "rr.txt")


@pytest.mark.parametrize(
    "name", ["V1", "x", "value", "RR_ms", "rrIntervalMs", "R-R", "NN (ms)", "RRI"]
)
def test_other_names_do_not(read, name):
    assert len(read(column(RR_MS, f"{name}\n"), "rr.txt").beats_s) == 1501


@pytest.mark.parametrize("heading", ["", "\nCorrected\n"])
def test_a_list_given_twice_is_read_once(read, heading):
    corrected = np.where(N % 100 == 50, 850, RR_MS)
    recording = read(column(RR_MS) + column(corrected, heading), "rr.txt")
    assert recording.duration_s == pytest.approx(ENDS_S[-1])
    assert "rows-repeated" in notes_of(recording)


def test_a_pulse_wave_is_no_ecg_at_its_own_rate(read):
    times_s = np.arange(8000) / 100
    pulse = np.round(900 * np.exp(-(((times_s % 0.9 - 0.3) / 0.09) ** 2)))
    with pytest.raises(RecordingError, match="no QRS complexes"):
        read(rows("{t:.2f},{v}", pulse, times_s, "time (s),x\n"), "a.csv")


def test_a_timers_ticks_are_no_beats(read):
    ticks_s = np.arange(1500) + RANDOM.normal(0, 0.03, 1500)
    for row, head in (("{unix_ms},{v}", "time,hr\n"), ("{t:.3f},{v}", ""), ("{unix_ms}", "")):
        with pytest.raises(RecordingError, match="no ECG and no RR"):
            read(rows(row, 60_000 // RR_MS, ticks_s, head), "hr.csv")


def test_whole_numbers_are_milliseconds_only_at_a_sleepers_pace(read):
    assert read(column(np.cumsum(RR_MS)), "r.txt").duration_s == pytest.approx(ENDS_S[-1])
    samples = column(np.cumsum(RR_MS) // 2)
    with pytest.raises(MissingDetailError, match="sample numbers"):
        read(samples, "r.txt")
    with pytest.raises(MissingDetailError, match="would beat"):
        read(samples, "r.txt", fs=100)
    assert read(samples, "r.txt", fs=500).duration_s == pytest.approx(ENDS_S[-1], abs=0.01)


def test_of_two_lists_the_user_chooses(read):
    text = b"raw RR,clean RR\n" + "".join(f"{v},{v + 9}\n" for v in RR_MS).encode()
    with pytest.raises(MissingDetailError) as asked:
        read(text, "rr.csv")
    assert [preview.label for preview in asked.value.previews] == ["raw RR", "clean RR"]
    assert read(text, "rr.csv", "clean RR").beats_s[1] == pytest.approx((RR_MS[0] + 9) / 1000)


@pytest.mark.parametrize(
    ("record", "fs"),
    [("afdb/04746.qrs", 250), ("mitdb/107.atr", 360), ("mitdb/208.atr", 360),
     ("apnea-ecg/a03.qrs", 100), ("hugcdn/oxi_d05.qrs", 1000), ("ucddb/ucddb003.qrs", 128)],
)  # fmt: skip
def test_real_hearts_pass_as_bare_lists(read, shared_data, record, fs):
    rr_ms = np.round(np.diff(read_beats(shared_data / record, fs)[0]) * 1000)
    assert read(column(rr_ms), "rr.txt").duration_s == pytest.approx(rr_ms.sum() / 1000)
