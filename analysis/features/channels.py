"""The default network's input: slow series at 1 Hz, from the beats, an EDR and SpO2.

Breathing enters by its envelope and its pace, not as a wave. So every channel is slow, coarse
timing of the beats hardly shows, and training can stretch a night without distorting a breath.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, hilbert, oaconvolve

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, bridge_gaps
from analysis.beats.intervals import sinus_intervals
from analysis.features.beat_series import BeatSeries, can_derive, edr_series
from analysis.features.night import NightSignals
from analysis.filters import band_pass, zero_phase

#: A model's card names its groups, in order. Trained weights depend on what a group holds, so add
#: a group rather than change one. The channels of a signal that a night lacks are all 0.
GROUPS = {
    "heart": (
        *("swing", "swing_by_night", "swing_by_stretch", "breath_by_night", "breath"),
        *("level_by_night", "missing", "pace"),
    ),
    "state": ("regularity", "level", "breathing_rate", "near_start", "near_end"),
    "edr": ("edr_swing", "edr_breath"),
    "spo2": ("spo2_swing", "spo2_level", "spo2_present"),
}

_RATE_HZ = 2
_SAMPLES_AT_ONCE = 2**16
_SLOW_HZ = 0.13
_BREATHING_HZ = (0.15, 0.5)
_TREND_S = 60
_LONGEST_BRIDGE_S = 5
# About the error of beats timed to 10 ms. Whatever is smaller must not count.
_FLOOR = 0.005
# About a breath.
_REGULARITY_LAG_S = 4
# People lie awake at a night's ends. This fades too soon to tell the network how long a night is.
_FALLING_ASLEEP_S = 30 * MINUTE_S


@dataclass(frozen=True, eq=False)
class Channels:
    #: ``[second, channel]``.
    values: FloatArray
    #: For each minute, the mean size of the RR interval's swings, as a share of its length.
    swing: FloatArray


class _Parts(NamedTuple):
    slow: FloatArray
    #: The breathing band, as an analytic signal; its log envelope; its change of pace.
    breathing: np.ndarray
    envelope: FloatArray
    pace: FloatArray


def columns(groups: Sequence[str], *names: str) -> list[int]:
    """Where the named channels, and all those of the named groups, are."""
    labels = [(group, channel) for group in groups for channel in GROUPS[group]]
    return [index for index, label in enumerate(labels) if not set(label).isdisjoint(names)]


def leave_out_heart(values: FloatArray, groups: Sequence[str]) -> None:
    """Makes ``[second, channel]`` those of an oximeter alone, in place."""
    values[:, columns(groups, "heart", "state", "edr")] = 0
    values[:, columns(groups, "missing")] = -1


def spo2_alone_channels(spo2: FloatArray, groups: Sequence[str]) -> FloatArray:
    values = np.zeros((len(spo2), len(columns(groups, *groups))), dtype=np.float32)
    values[:, columns(groups, "spo2")] = np.transpose([_each_second(r) for r in _spo2_rows(spo2)])
    leave_out_heart(values, groups)
    return values


def network_channels(
    night: NightSignals, groups: Sequence[str], edr: str | None
) -> Channels | None:
    """None for a night without beats."""
    ends_s, rr_s = sinus_intervals(night.beats_s)
    log_rr, present = _sampled((ends_s, np.log(rr_s)), night)
    if not present.any():
        return None
    trend = _smooth(log_rr, _TREND_S)
    parts = _decompose(log_rr - trend, present)
    del ends_s, rr_s, log_rr  # Of 80 hours, these are 10 MB.
    cycles = parts.slow - _smooth(parts.slow, 20)
    rows_of = {
        "heart": lambda: _heart_rows(parts, cycles, trend, present),
        "state": lambda: _state_rows(parts.breathing, trend),
        "edr": lambda: _edr_rows(night, edr),
        "spo2": lambda: _spo2_rows(night.spo2),
    }
    seconds = night.minute_count * MINUTE_S
    values = np.zeros((seconds, len(columns(groups, *groups))), dtype=np.float32)
    for group in groups:
        for column, row in zip(columns(groups, group), rows_of[group](), strict=False):
            values[:, column] = _each_second(row)
    return Channels(values, np.abs(cycles).reshape(night.minute_count, -1).mean(axis=1))


def _each_second(row: FloatArray) -> FloatArray:
    return (row[::_RATE_HZ] + row[1::_RATE_HZ]) / 2


def _heart_rows(
    parts: _Parts, cycles: FloatArray, trend: FloatArray, present: BoolArray
) -> Iterator[FloatArray]:
    yield 12 * parts.slow
    yield 0.6 * parts.slow / _spread(parts.slow[present])
    yield 0.7 * cycles / (np.sqrt(np.abs(_smooth(cycles**2, _TREND_S))) + 0.003)
    yield 1.5 * (parts.envelope - np.median(parts.envelope[present]))
    yield parts.envelope + 4
    yield 10 * (trend - np.median(trend[present]))
    yield present - 1.0
    yield 4 * parts.pace


def _state_rows(breathing: np.ndarray, trend: FloatArray) -> list[FloatArray]:
    """What tells sleep from wake even where the whole recording is one or the other."""
    regularity = np.abs(_smooth(_turn(breathing, _REGULARITY_LAG_S * _RATE_HZ), 15))
    regularity /= _smooth(np.abs(breathing) ** 2, 15) + _FLOOR**2
    rate_hz = np.angle(_smooth(_turn(breathing, 1), 15)) * _RATE_HZ / (2 * np.pi)
    edge = 3 * np.exp(-np.arange(len(trend)) / (_RATE_HZ * _FALLING_ASLEEP_S))
    return [3 * (regularity - 0.5), 4 * (trend + 0.15), 12 * (rate_hz - 0.25), edge, edge[::-1]]


def _edr_rows(night: NightSignals, edr: str | None) -> list[FloatArray]:
    if edr is None or not can_derive(night, edr):
        return []
    values, present = _sampled(edr_series(night, edr), night)
    if not present.any():
        return []
    values = values - _smooth(values, _TREND_S)
    # An EDR has no unit; this gives it the usual size of the RR interval's changes.
    values *= 0.05 / (np.percentile(np.abs(values[present]), 75) or 1)
    slow, _, envelope, _ = _decompose(values, present)
    return [0.6 * slow / _spread(slow[present]), 1.5 * (envelope - np.median(envelope[present]))]


def _spo2_rows(spo2: FloatArray | None) -> list[FloatArray]:
    if spo2 is None:
        return []
    present, percent = np.isfinite(spo2).repeat(_RATE_HZ), bridge_gaps(spo2).repeat(_RATE_HZ)
    level = _smooth(percent, 40)
    return [present * (percent - level) / 1.5, present * (level - 95) / 5, present * 1.0]


def _sampled(series: BeatSeries, night: NightSignals) -> tuple[FloatArray, BoolArray]:
    """The series at 2 Hz, bridged over unusable minutes, and where it is really there."""
    grid_s = (np.arange(night.minute_count * MINUTE_S * _RATE_HZ) + 0.5) / _RATE_HZ
    keep = night.usable[np.minimum(series[0] // MINUTE_S, night.minute_count - 1).astype(int)]
    times_s, values = series[0][keep], series[1][keep]
    if len(times_s) < 2:
        return np.zeros(len(grid_s)), np.zeros(len(grid_s), dtype=bool)
    following = np.clip(np.searchsorted(times_s, grid_s), 1, len(times_s) - 1)
    present = times_s[following] - times_s[following - 1] < _LONGEST_BRIDGE_S
    present &= (grid_s > times_s[0] - 2) & (grid_s < times_s[-1] + 2)
    return np.interp(grid_s, times_s, values), present


def _decompose(signal: FloatArray, present: BoolArray) -> _Parts:
    breathing = hilbert(
        band_pass(signal, _RATE_HZ, *_BREATHING_HZ) * present, next_fast_len(len(signal))
    )[: len(signal)]
    pace = _change_of_pace(breathing)
    power = np.abs(breathing) ** 2
    pace /= _smooth(power, 3) + _FLOOR**2
    slow = zero_phase(butter(3, _SLOW_HZ, fs=_RATE_HZ, output="sos"), signal, 30)
    return _Parts(slow, breathing, np.log(_smooth(power, 1.5) / 2 + _FLOOR**2) / 2, pace)


def _change_of_pace(breathing: np.ndarray) -> FloatArray:
    """The turn of the phase less its usual one, times the power."""
    usual = np.angle(_smooth(_turn(breathing, 1), 120))
    now = _smooth(_turn(breathing, 1), 3)
    return ((np.angle(now) - usual + np.pi) % (2 * np.pi) - np.pi) * np.abs(now)


def _turn(analytic: np.ndarray, lag: int) -> np.ndarray:
    return analytic * np.roll(analytic, lag).conj()


def _spread(values: FloatArray) -> float:
    return float(np.percentile(np.abs(values), 75)) + _FLOOR


def _smooth(signal: np.ndarray, sigma_s: float) -> np.ndarray:
    """A Gaussian filter. Wide ones are far quicker by FFT."""
    sigma = sigma_s * _RATE_HZ
    if sigma < 10:
        return gaussian_filter1d(signal, sigma)
    radius = int(4 * sigma)
    bell = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    smooth = np.empty_like(signal)
    for first in range(0, len(signal), _SAMPLES_AT_ONCE):
        start, stop = first - radius, min(first + _SAMPLES_AT_ONCE, len(signal)) + radius
        beyond = (max(-start, 0), max(stop - len(signal), 0))
        part = np.pad(signal[max(start, 0) : stop], beyond, "symmetric")
        smooth[first : first + _SAMPLES_AT_ONCE] = oaconvolve(part, bell / bell.sum(), "valid")
    return smooth
