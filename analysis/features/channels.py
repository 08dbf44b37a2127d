"""The default network's input: slow series at 1 Hz, from the beats and, if asked, from an EDR.

Breathing enters by its envelope and its pace, not as a wave. So every channel is slow, coarse
timing of the beats hardly shows, and training can stretch a night without distorting a breath.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, hilbert, oaconvolve

from analysis.arrays import MINUTE_S, BoolArray, FloatArray
from analysis.beats.intervals import sinus_intervals
from analysis.features.beat_series import BeatSeries, edr_series
from analysis.features.night import Night
from analysis.filters import band_pass, zero_phase

#: A trained model depends on these, and on their order: add a channel only under a new method.
SWING, SWING_BY_NIGHT, SWING_BY_STRETCH, BREATH_BY_NIGHT, BREATH, LEVEL, MISSING, PACE = range(8)

_RATE_HZ = 2
_SLOW_HZ = 0.13
_BREATHING_HZ = (0.15, 0.5)
_TREND_S = 60
_LONGEST_BRIDGE_S = 5
# About the error of beats timed to 10 ms. Whatever is smaller must not count.
_FLOOR = 0.005


@dataclass(frozen=True, eq=False)
class Channels:
    #: ``[channel, second]``.
    values: FloatArray
    #: For each minute, the mean size of the RR interval's swings, as a share of its length.
    swing: FloatArray


def network_channels(night: Night, edr: str | None = None) -> Channels | None:
    """None for a night without beats."""
    ends_s, rr_s = sinus_intervals(night.beats_s)
    log_rr, present = _sampled((ends_s, np.log(rr_s)), night)
    if not present.any():
        return None
    trend = _smooth(log_rr, _TREND_S)
    slow, envelope, pace = _decompose(log_rr - trend, present)
    cycles = slow - _smooth(slow, 20)
    rows = [
        12 * slow,
        0.6 * slow / _spread(slow[present]),
        0.7 * cycles / (np.sqrt(np.abs(_smooth(cycles**2, _TREND_S))) + 0.003),
        1.5 * (envelope - np.median(envelope[present])),
        envelope + 4,
        10 * (trend - np.median(trend[present])),
        present - 1.0,
        4 * pace,
    ]
    if edr:
        rows += _edr_rows(edr_series(night, edr), night)
    values = np.array(rows).reshape(len(rows), -1, _RATE_HZ).mean(axis=2)
    swing = np.abs(cycles).reshape(night.minute_count, -1).mean(axis=1)
    return Channels(values.astype(np.float32), swing)


def _edr_rows(series: BeatSeries, night: Night) -> list[FloatArray]:
    values, present = _sampled(series, night)
    if not present.any():
        return [np.zeros(len(values))] * 2
    values = values - _smooth(values, _TREND_S)
    # An EDR has no unit; this gives it the usual size of the RR interval's changes.
    values *= 0.05 / (np.percentile(np.abs(values[present]), 75) or 1)
    slow, envelope, _ = _decompose(values, present)
    return [0.6 * slow / _spread(slow[present]), 1.5 * (envelope - np.median(envelope[present]))]


def _sampled(series: BeatSeries, night: Night) -> tuple[FloatArray, BoolArray]:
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


def _decompose(signal: FloatArray, present: BoolArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Its slow part, the log envelope of its breathing band, and that band's change of pace."""
    slow = zero_phase(butter(3, _SLOW_HZ, fs=_RATE_HZ, output="sos"), signal, 30)
    breathing = band_pass(signal, _RATE_HZ, *_BREATHING_HZ) * present
    analytic = hilbert(breathing, next_fast_len(len(signal)))[: len(signal)]
    power, turn = np.abs(analytic) ** 2, analytic * np.roll(analytic, 1).conj()
    now, usual = _smooth(turn, 3), _smooth(turn, 120)
    pace = np.angle(now * usual.conj()) * np.abs(now) / (_smooth(power, 3) + _FLOOR**2)
    return slow, np.log(_smooth(power, 1.5) / 2 + _FLOOR**2) / 2, pace


def _spread(values: FloatArray) -> float:
    return float(np.percentile(np.abs(values), 75)) + _FLOOR


def _smooth(signal: np.ndarray, sigma_s: float) -> np.ndarray:
    """A Gaussian filter. Wide ones are far quicker by FFT."""
    sigma = sigma_s * _RATE_HZ
    if sigma < 10:
        return gaussian_filter1d(signal, sigma)
    radius = int(4 * sigma)
    bell = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    return oaconvolve(np.pad(signal, radius, "symmetric"), bell / bell.sum(), "valid")
