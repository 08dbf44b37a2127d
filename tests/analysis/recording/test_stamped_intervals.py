"""Where a list has stamps, they are the clock."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis import RecordingError
from tests.analysis.recording.text_files import (
    START,
    ends_s,
    intervals_ms,
    notes_of,
    rows,
    start_of,
)

RR_MS = intervals_ms(900)
ENDS_S = ends_s(RR_MS)
ISO = "{at:%Y-%m-%dT%H:%M:%S.%f},{v}"
LATENCY_S = np.random.default_rng(1).exponential(0.4, len(RR_MS))
ARRIVALS = {
    "exact": lambda t: t,
    "at the interval's start": lambda t: t - RR_MS / 1000,
    "whole seconds": np.ceil,
    "truncated": np.floor,
    "bursts of 5 s": lambda t: np.ceil(t / 5) * 5,
    "bursts of 30 s": lambda t: np.ceil(t / 30) * 30,
    "late": lambda t: np.maximum.accumulate(t + LATENCY_S),
    "one stall": lambda t: np.where((t > 200) & (t < 240), 240, t),
    "drifting": lambda t: np.ceil(t * 1.001),
    "drifting back": lambda t: np.ceil(t * 0.999),
}


def stamped(read, values, times_s, row=ISO, head="time,rr\n", **given):
    return read(rows(row, values, times_s, head), "rr.csv", **given)


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_bursts_and_drift_are_no_loss(read, arrival):
    recording = stamped(read, RR_MS, ARRIVALS[arrival](ENDS_S))
    assert_allclose(recording.beats_s[1:], ENDS_S, atol=1e-6)


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_a_loss_keeps_its_time(read, arrival):
    kept = (ENDS_S < 400) | (ENDS_S > 500)
    recording = stamped(read, RR_MS[kept], ARRIVALS[arrival](ENDS_S)[kept])
    assert recording.duration_s == pytest.approx(ENDS_S[-1], abs=1)
    assert np.count_nonzero(np.diff(recording.beats_s) > 1.3) == 1


@pytest.mark.parametrize("arrival", ["exact", "whole seconds"])
@pytest.mark.parametrize(("every", "lost"), [(50, 1), (20, 2), (10, 3)])
def test_short_losses_add_up(read, arrival, every, lost):
    kept = (np.arange(len(RR_MS)) - 5) % every >= lost
    recording = stamped(read, RR_MS[kept], ARRIVALS[arrival](ENDS_S)[kept])
    assert_allclose(recording.beats_s[1:], ENDS_S[kept], atol=1.5)
    assert "gaps" in notes_of(recording)


@pytest.mark.parametrize("rr_ms", [999, 1000, 1001, 1004, 857])
def test_a_paced_heart_under_whole_seconds_loses_nothing(read, rr_ms):
    paced = np.full(2500, rr_ms)
    assert_allclose(np.diff(stamped(read, paced, np.ceil(ends_s(paced))).beats_s), rr_ms / 1000)


def test_a_large_drift_is_corrected_and_told(read):
    recording = stamped(read, RR_MS, ENDS_S * 1.008)
    assert_allclose(recording.beats_s[1:], ENDS_S * 1.008, atol=0.1)
    assert notes_of(recording).keys() == {"rr-unit", "clock-drift"}


@pytest.mark.parametrize("arrival", ["exact", "whole seconds", "bursts of 5 s"])
def test_1024ths_are_told_by_the_stamps_even_across_a_loss(read, arrival):
    kept = (ENDS_S < 400) | (ENDS_S > 500)
    recording = stamped(read, np.round(RR_MS * 1.024)[kept], ARRIVALS[arrival](ENDS_S)[kept])
    assert recording.duration_s == pytest.approx(ENDS_S[-1], abs=1)
    assert "1/1024" in notes_of(recording)["rr-unit"]


@pytest.mark.parametrize(
    "stamp", ["{t:.3f}", "{ms}", "{ms}000", "{unix:.3f}", "{unix_ms}", "{unix_ns}", "{days:.9f}"]
)
@pytest.mark.parametrize("head", ["", "stamp;rr\n"])
def test_stamps_in_any_unit(read, stamp, head):
    kept = (ENDS_S < 400) | (ENDS_S > 500)
    recording = stamped(read, RR_MS[kept], ENDS_S[kept], stamp + ";{v}", head)
    assert_allclose(recording.beats_s[1:], ENDS_S[kept], atol=0.01)
    if "unix" in stamp or "days" in stamp:
        assert start_of(recording) == START


def test_sample_numbers_are_stamps_at_any_rate(read):
    kept = (ENDS_S < 400) | (ENDS_S > 500)
    recording = stamped(read, RR_MS[kept], ENDS_S[kept] * 360, "{t:.0f},{v}", "sample,rr\n")
    assert recording.duration_s == pytest.approx(ENDS_S[-1], abs=0.5)


@pytest.mark.parametrize(
    ("stamp", "hours"),
    [("{unix_ms}", 9), ("{at:%Y-%m-%dT%H:%M:%SZ}", 9), ("{at:%Y-%m-%dT%H:%M:%S}+01:00", 0)],
)
def test_utc_goes_by_the_clinics_zone(read, stamp, hours):
    recording = stamped(read, RR_MS, ENDS_S, stamp + ",{v}", time_zone="Asia/Tokyo")
    assert start_of(recording) == START + timedelta(hours=hours)
    assert ("time-zone" in notes_of(recording)) == bool(hours)


@pytest.mark.parametrize("joint", [",", " ", "quoted", "list", "|"])
@pytest.mark.parametrize("mean_ms", [600, 1150])
def test_packets_of_none_one_or_several(read, joint, mean_ms):
    rr_ms = intervals_ms(400, 0, mean_ms)
    seconds, lines = np.ceil(ends_s(rr_ms)), ["time,hr,rr"]
    for second in range(1, int(seconds[-1]) + 1):
        own = rr_ms[seconds == second].tolist()
        forms = {"quoted": f'"{",".join(map(str, own))}"', "list": f'"{own}"'}
        cell = forms.get(joint, joint.join(map(str, own)))
        lines.append(f"{START + timedelta(seconds=second)},70,{cell}")
    assert_allclose(read("\n".join(lines).encode(), "rr.csv").beats_s[1:], ends_s(rr_ms), atol=1e-6)


@pytest.mark.parametrize("mean_ms", [700, 1000, 1200])
@pytest.mark.parametrize("step_s", [0.25, 1, 2])
@pytest.mark.parametrize("row", [ISO, "{t},{v}"])
def test_rows_at_a_timers_pace_are_refused(read, mean_ms, step_s, row):
    rr_ms, times_s = intervals_ms(900, 0, mean_ms), np.arange(1, 600, step_s)
    with pytest.raises(RecordingError, match="not beat by beat"):
        stamped(read, rr_ms[np.searchsorted(ends_s(rr_ms), times_s)], times_s, row)


@pytest.mark.parametrize("fault", ["newest first", "twice", "wild stamp", "no stamp"])
def test_faults_of_the_rows(read, fault):
    head, *lines = rows(ISO, RR_MS, ENDS_S, "time,rr\n").splitlines()
    lines = {
        "newest first": lines[::-1],
        "twice": lines * 2,
        "wild stamp": [*lines[:99], lines[99].replace(b"2026", b"2000"), *lines[100:]],
        "no stamp": [*lines[:99], lines[99][26:], *lines[100:]],
    }[fault]
    recording = read(b"\n".join([head, *lines]), "rr.csv")
    assert_allclose(recording.beats_s[1:], ENDS_S, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("blocker", 0, 1), ("contact", "true", "false"), ("", "ok", "Artifact")],
)
def test_the_devices_flags_unscore_their_beats(read, name, good, bad):
    flags = np.where((ENDS_S > 300) & (ENDS_S < 420), bad, good)
    text = f"rr,{name}\n" + "".join(f"{v},{flag}\n" for v, flag in zip(RR_MS, flags, strict=True))
    assert_allclose(read(text.encode(), "rr.csv").beats_s[1:], ENDS_S[flags != bad], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "is_pulse"), [("PPI", True), ("pulse interval", True), ("IBI", False)]
)
def test_an_optical_pulse_carries_a_caution(read, name, is_pulse):
    assert bool(stamped(read, RR_MS, ENDS_S, head=f"time,{name}\n").cautions) == is_pulse


def test_a_start_above_the_rows_is_kept_but_no_birth_date(read):
    head = "Date of birth: 01.02.1960\nStart: 14.03.2026 22:41\nRR\n"
    recording = read(rows("{v}", RR_MS, ENDS_S, head), "rr.txt")
    assert start_of(recording) == datetime(2026, 3, 14, 22, 41)
    assert recording.header.start_date != date(1960, 2, 1)
