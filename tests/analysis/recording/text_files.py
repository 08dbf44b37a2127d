"""A simulated night, written as straps, patches and oximeters write theirs."""

from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from analysis.simulation import ecg_from_beats

START = datetime(2026, 3, 14, 23, 58)
EPOCH_S = int(START.replace(tzinfo=UTC).timestamp())


@cache
def intervals_ms(count=400, seed=0, mean_ms=850):
    """Slow swings, breathing, and jitter."""
    random = np.random.default_rng(seed)
    slow = np.convolve(random.normal(0, 1, count + 20), np.hanning(21), "valid")
    breathing = np.sin(np.arange(count) * 1.4)
    return np.round(mean_ms + 20 * slow + 20 * breathing + random.normal(0, 10, count)).astype(int)


def ends_s(rr_ms):
    return np.cumsum(rr_ms) / 1000


@cache
def ecg_uv(fs=130, seconds=30):
    beats_s = ends_s(intervals_ms())
    ecg = ecg_from_beats(beats_s[beats_s < seconds], fs, seconds, noise_mv=0.01)
    return np.round(ecg * 1000).astype(int)


def rows(row, values, times_s, head="", start=START):
    """``row`` can use the value ``v``, its thousandth ``k``, its number ``n``, and its time."""
    offset_s = EPOCH_S + int((start - START).total_seconds())
    pairs = zip(np.asarray(values).tolist(), np.asarray(times_s).tolist(), strict=True)
    lines = [
        row.format(
            v=v, k=v / 1000, n=n, t=t, at=start + timedelta(seconds=t), ms=round(t * 1000),
            unix=offset_s + t, unix_ms=offset_s * 1000 + round(t * 1000),
            unix_ns=offset_s * 10**9 + round(t * 1e9), days=46095 + (86280 + t) / 86400,
        )
        for n, (v, t) in enumerate(pairs)
    ]  # fmt: skip
    return (head + "\n".join(lines) + "\n").encode()


def column(values, head=""):
    return (head + "\n".join(map(str, np.asarray(values).tolist())) + "\n").encode()


def rr_csv(rr_ms, start=START):
    return rows("{at:%Y-%m-%dT%H:%M:%S.%f},{v}", rr_ms, ends_s(rr_ms), "time,rr\n", start)


def ecg_csv(samples, fs=130, start=START):
    return rows("{unix_ns},{k}", samples, np.arange(len(samples)) / fs, "time,ecg\n", start)


OXIMETERS = {
    "O2Ring": (
        "Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder",
        "{at:%H:%M:%S %b %d %Y},{spo2},{pulse},0,0,0",
        4,
    ),
    "ViHealth": (
        "Time,SpO2(%),Pulse Rate(bpm),Motion,SpO2 Reminder,PR Reminder,",
        '"{at:%I:%M:%S%p %b %d, %Y}",{spo2},{pulse},0,0,0,',
        4,
    ),
    "EMAY": ("Date,Time,SpO2(%),PR(bpm)", "{at:%m/%d/%Y,%I:%M:%S %p},{spo2},{pulse}", 1),
    "plain": ("DATE;TIME;SPO2;PULSE", "{at:%d.%m.%Y;%H:%M:%S};{spo2};{pulse}", 2),
    "no pulse": ("time,spo2", "{at:%Y-%m-%d %H:%M:%S},{spo2}", 1),
}


def saturation_at(times_s):
    return np.round(94 + 4 * np.sin(np.asarray(times_s) / 30)).astype(int)


def oximeter_csv(rr_ms, device="O2Ring", fast_s=0):
    """Of the person with these intervals, by a clock that is ``fast_s`` ahead."""
    head, row, step_s = OXIMETERS[device]
    beats_s = ends_s(rr_ms)
    times_s = np.arange(0, int(beats_s[-1]), step_s)
    middles_s, bpm = (beats_s[6:] + beats_s[:-6]) / 2, 360 / (beats_s[6:] - beats_s[:-6])
    pulses = np.round(np.interp(times_s + step_s / 2, middles_s, bpm)).astype(int)
    lines = [
        row.format(at=START + timedelta(seconds=int(t) + fast_s), spo2=spo2, pulse=pulse)
        for t, spo2, pulse in zip(times_s, saturation_at(times_s), pulses, strict=True)
    ]
    return "\n".join([head, *lines, ""]).encode()


def notes_of(recording):
    return {note.code: note.text for note in (*recording.notes, *recording.cautions)}


def start_of(recording):
    return datetime.combine(recording.header.start_date, recording.header.start_time)
