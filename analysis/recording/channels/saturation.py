"""The oxygen saturation among a recording's channels, in percent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import BoolArray, FloatArray, IntArray
from analysis.notes import Note
from analysis.recording.channels.samples import read_track, spot_values
from analysis.recording.header import Channel
from analysis.recording.opened_file import Track

#: No oximeter is calibrated below this. Lower values are its marks for a lost probe.
LOWEST_SPO2_PERCENT = 50
#: A fall of the saturation can come and go between slower readings.
LONGEST_READING_STEP_S = 12.0

_HIGHEST_RATE_HZ = 8
_MOST_TRIED = 4
# Percent, a fraction (or an analogue output of 1 V), tenths and hundredths of a percent.
_SCALES = (1.0, 100.0, 0.1, 0.01)


@dataclass(frozen=True, eq=False)
class Saturation:
    #: None where no channel holds a saturation.
    percent: FloatArray | None = None
    fs: float = 1.0
    notes: tuple[Note, ...] = ()
    channel: Channel | None = None

    @property
    def usable_s(self) -> float:
        return 0.0 if self.percent is None else float(is_saturation(self.percent).sum() / self.fs)

    def usable_seconds(self) -> IntArray:
        """Which seconds have a usable value."""
        places = np.flatnonzero(
            is_saturation(np.zeros(0) if self.percent is None else self.percent)
        )
        return np.unique((places / self.fs).astype(int))


def read_saturation(tracks: Sequence[Track]) -> Saturation:
    """Of the channels named as SpO2, the first that has nearly the most usable values."""
    named = [track for track in tracks if track.channel.kind == "spo2"][:_MOST_TRIED]
    found = [each for track in named if (each := _in_percent(track))]
    if found:
        most_s = max(each.usable_s for each in found)
        return next(each for each in found if each.usable_s >= 0.95 * most_s)
    text = "The SpO2 channel holds no values that a saturation can have, and was left out."
    return Saturation(notes=(Note("spo2-unusable", text),) if named else ())


def is_saturation(percent: FloatArray) -> BoolArray:
    return (percent > LOWEST_SPO2_PERCENT) & (percent <= 100)


def is_steady(percent: FloatArray) -> bool:
    return bool(np.median(np.abs(np.diff(percent, prepend=percent[0]))) <= 1.5)


def may_be_saturation(track: Track) -> bool:
    """Whether a channel of any name stays where an SpO2 does, for much of the time."""
    # Rounded, because a header's range turns 100 into 100.002.
    values = np.clip(spot_values(track), 0, 1000).round(1)
    return len(values) > 0 and bool(np.mean(is_saturation(values) & (values > 75)) > 0.3)


def _in_percent(track: Track) -> Saturation | None:
    # A mean would blend the marks of a lost probe into falls that never were.
    step = math.ceil(track.channel.fs / _HIGHEST_RATE_HZ)
    values, fs = read_track(track, reduce_by=step, average=False), track.channel.fs / step
    for scale in _SCALES:
        # Rounded, because a header's range turns 100 into 100.002.
        percent = np.round(values * np.float32(scale), 2)
        usable = percent[is_saturation(percent)]
        if len(usable) == 0:
            continue
        if scale == 1:
            is_believable = len(usable) >= 0.01 * int(np.count_nonzero(values > 0))
        else:
            is_believable = float(np.median(usable)) > 80 and len(np.unique(usable)) > 2
        # A lost probe has a mark or two. A signal that roams out of range is not calibrated.
        impossible = percent[(percent > 102) | (percent < -2)]
        if len(impossible) > 0.1 * len(usable) and len(np.unique(impossible)) > 50:
            continue
        # Raw counts and noise pass through the range too, but do not stay in it.
        if is_believable and is_steady(usable):
            text = f"The SpO2 channel is not in percent: its values were multiplied by {scale:g}."
            notes = () if scale == 1 else (Note("spo2-scale", text),)
            return Saturation(percent, fs, notes, replace(track.channel, fs=fs, unit="%"))
    return None
