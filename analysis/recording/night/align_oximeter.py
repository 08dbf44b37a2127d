"""A separate oximeter, set on the recording's clock and checked by its pulse."""

import math
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.channels.labels import is_pulse_rate
from analysis.recording.channels.samples import read_track
from analysis.recording.channels.saturation import Saturation, read_saturation
from analysis.recording.evidence.oximetry import is_possible_pulse
from analysis.recording.evidence.pulse import find_shift, heart_rate_each_second, rates_agree
from analysis.recording.evidence.qrs_shape import rough_beats_s
from analysis.recording.header import Header
from analysis.recording.night.group_by_clock import (
    LARGEST_CLOCK_ERROR_S,
    Outline,
    name_different_people,
)
from analysis.recording.opened_file import Source
from analysis.recording.recording import Recording

_DAY_S = 86_400
_LEAST_OVERLAP_S = 60


def align_oximeter(oximeter: Source, recording: Recording) -> Saturation:
    """The saturation from the recording's time 0; or none, with the reason in a note."""
    saturation = read_saturation(oximeter.tracks)
    if saturation.percent is None:
        return saturation
    if name_different_people(oximeter.outline, Outline(subject=recording.header.subject)):
        return _left_out("The oximeter's file names another person")
    by_clock_s = _by_clock_s(oximeter.header, recording.header)
    pulse_bpm = _pulse_bpm(oximeter)
    beats_s = recording.beats_s
    if recording.ecg is not None:
        beats_s = rough_beats_s(recording.ecg, recording.fs)
    heart_bpm = heart_rate_each_second(
        np.zeros(0) if beats_s is None else beats_s, recording.duration_s
    )

    overlaps = by_clock_s is not None and (
        _LEAST_OVERLAP_S - oximeter.duration_s
        < by_clock_s
        < recording.duration_s - _LEAST_OVERLAP_S
    )
    is_telling = pulse_bpm is not None and np.nanstd(pulse_bpm) > 0.5
    found_s = (
        find_shift(heart_bpm, pulse_bpm, by_clock_s, LARGEST_CLOCK_ERROR_S)
        if pulse_bpm is not None and is_telling
        else None
    )
    if found_s is not None:
        shift_s, text = found_s, _how_aligned(found_s, by_clock_s)
    elif by_clock_s is not None and not overlaps:
        return _left_out("By its clock, the oximeter did not record at the same time")
    elif is_telling or (
        pulse_bpm is not None
        and by_clock_s is not None
        and not rates_agree(heart_bpm, pulse_bpm, by_clock_s)
    ):
        return _left_out("The oximeter's pulse does not follow the heart rate")
    elif by_clock_s is None:
        text = "The oximeter was left out: there is neither a clock nor a pulse to align it by."
        return Saturation(notes=(Note("oximeter-left-out", text),))
    else:
        shift_s = by_clock_s
        text = (
            "The oximeter was aligned by its clock alone. It has no pulse that could show that it "
            "is of this person and night."
        )
    percent = _shifted(saturation.percent, saturation.fs, shift_s, recording.duration_s)
    own = [
        replace(note, text=f"Oximeter: {note.text}")
        for note in oximeter.notes
        if note.code != "no-start-date"
    ]
    notes = (Note("oximeter-aligned", text), *own, *saturation.notes)
    return replace(saturation, percent=percent, notes=notes)


def _left_out(cause: str) -> Saturation:
    text = f"{cause}. The files may be of two people or two nights, so the oximeter was left out."
    return Saturation(notes=(Note("oximeter-left-out", text),))


def _how_aligned(found_s: int, by_clock_s: int | None) -> str:
    if by_clock_s is None:
        when = f"{_spoken(abs(found_s))} {'after' if found_s >= 0 else 'before'}"
        return f"The oximeter was aligned by its pulse alone: it begins {when} the recording."
    moved_s = found_s - by_clock_s
    moved = f"{_spoken(abs(moved_s))} {'later' if moved_s > 0 else 'earlier'}" if moved_s else "0 s"
    return f"The oximeter was aligned by its clock, then moved {moved} for its pulse to fit."


def _spoken(seconds: int) -> str:
    return (
        f"{seconds} s"
        if seconds < 1000
        else f"{seconds // 3600} h {seconds // 60 % 60} min {seconds % 60} s"
    )


def _by_clock_s(oximeter: Header, heart: Header) -> int | None:
    """How long after the recording the oximeter begins. Without both dates, on the nearest day."""
    if oximeter.start_time is None or heart.start_time is None:
        return None
    days = (oximeter.start_date, heart.start_date)
    own, other = (
        datetime.combine(day if day and all(days) else date(2000, 1, 1), clock)
        for day, clock in zip(days, (oximeter.start_time, heart.start_time), strict=True)
    )
    apart_s = round((own - other).total_seconds())
    return apart_s if all(days) else (apart_s + _DAY_S // 2) % _DAY_S - _DAY_S // 2


def _pulse_bpm(oximeter: Source) -> FloatArray | None:
    """For each second. A "Heart Rate" beside a "Pulse" is not the oximeter's own."""
    for track in sorted(oximeter.tracks, key=lambda t: "heart" in t.channel.label.casefold()):
        if is_pulse_rate(track.channel.label):
            step = math.ceil(track.channel.fs)
            values = read_track(track, reduce_by=step, average=False)
            bpm = _shifted(values, track.channel.fs / step, 0, oximeter.duration_s, to_fs=1.0)
            bpm[~is_possible_pulse(bpm)] = np.nan
            if np.isfinite(bpm).any():
                return bpm
    return None


def _shifted(
    values: FloatArray, fs: float, shift_s: float, duration_s: float, to_fs: float | None = None
) -> FloatArray:
    times_s = np.arange(math.ceil(duration_s * (to_fs or fs))) / (to_fs or fs)
    places = np.floor((times_s - shift_s) * fs + 1e-6).astype(int)
    is_inside = (places >= 0) & (places < len(values))
    return np.append(values, np.float32(np.nan))[np.where(is_inside, places, -1)]
