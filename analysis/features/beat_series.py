"""The beat-by-beat series that the papers' features are taken from."""

import re
from collections.abc import Iterator

import numpy as np

from analysis.arrays import FloatArray, minute_bounds
from analysis.beats.correction import correct_beats
from analysis.beats.intervals import plausible_intervals
from analysis.features.night import NightSignals
from analysis.method_table import MethodError
from analysis.respiration import beat_series
from analysis.respiration.components import component_series
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.methods import pca_segmented

#: In place of an EDR's name: the recorded movement of the chest.
CHEST = "chest"

#: Times in seconds, and a value at each.
BeatSeries = tuple[FloatArray, FloatArray]

_FEWEST_BEATS = 8
_SPECTRUM_POINTS = 256
_BINS_AVERAGED = 4


def rr_series(night: NightSignals) -> BeatSeries:
    return plausible_intervals(correct_beats(night.beats_s))


def can_derive(night: NightSignals, edr: str) -> bool:
    return night.ecg is not None or edr in ("rsa", CHEST)


def edr_series(night: NightSignals, edr: str) -> BeatSeries:
    if edr == "rsa":
        return rr_series(night)
    times_s, values = _chest(night) if edr == CHEST else _derived(night, edr)
    return times_s[np.isfinite(values)], values[np.isfinite(values)]


def each_minute(
    series: BeatSeries, minute_count: int
) -> Iterator[tuple[int, FloatArray, FloatArray]]:
    """Each minute that has enough beats: its number, and its part of the series."""
    times_s, values = series
    bounds = minute_bounds(times_s, minute_count)
    for minute in np.flatnonzero(np.diff(bounds) >= _FEWEST_BEATS).tolist():
        part = slice(bounds[minute], bounds[minute + 1])
        yield minute, times_s[part], values[part]


def beat_spectrum(values: FloatArray) -> FloatArray:
    """32 powers by beat number: a 256-point transform about the mean, in means of four bins."""
    power = np.abs(np.fft.fft(values - values.mean(), _SPECTRUM_POINTS)) ** 2
    return power[: _SPECTRUM_POINTS // 2].reshape(-1, _BINS_AVERAGED).mean(axis=1)


def _derived(night: NightSignals, edr: str) -> BeatSeries:
    if not night.has_first_features:
        return beat_series(night.ecg, night.fs, night.beats_s, edr, night.recorded)
    if edr == "pca-segmented" and night.ecg is not None and len(night.beats_s) > 2:
        heartbeats = Heartbeats(night.ecg, night.fs, night.beats_s)
        return component_series(heartbeats, pca_segmented.HALF_WINDOW_S, pca_segmented.STRETCH_S)
    return beat_series(night.ecg, night.fs, night.beats_s, edr)


def _chest(night: NightSignals) -> BeatSeries:
    belts = [signal for signal in night.read_sensors() if signal.channel.kind == "effort"]
    if not belts:
        raise MethodError(
            "This model reads recorded chest movement, which the recording lacks. Choose another."
        )
    belt = min(belts, key=lambda s: not re.search(r"chest|thor|resp c", s.channel.label, re.I))
    sample_times_s = np.arange(len(belt.samples)) / belt.channel.fs
    return night.beats_s, np.interp(night.beats_s, sample_times_s, belt.samples)
