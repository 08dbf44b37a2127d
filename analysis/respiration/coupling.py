"""Cardiopulmonary coupling (Thomas, Mietus, Peng and Goldberger, Sleep 28:1151, 2005).

Coherence times cross-power of the sinus intervals and the EDR. Stable breathing shows at 0.1 to
0.4 Hz, and the cycles of apnea at 0.01 to 0.1 Hz. Both signals are taken at 2 Hz, in windows of
1,024 samples (8.5 minutes) that advance by 256, each averaged over three half-overlapping parts.

Departures: the settings are the method's customary ones, taken second-hand. Each signal is scaled
to unit variance in its window, so that one colour scale serves every sleeping position and every
lead. The paper's least powers do not carry over to that scale, so the shares rest on our own.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, bridge_gaps
from analysis.beats.intervals import sinus_intervals
from analysis.respiration.breathing import Respiration
from analysis.respiration.sampling import is_covered

FS = 2.0
WINDOW = 1024
PART = WINDOW // 2
STEP = WINDOW // 4
HIGHEST_HZ = 0.5
#: A window with less signal than this share is left blank.
LEAST_COVER = 0.7
UNSTABLE_HZ, STABLE_HZ = (0.01, 0.1), (0.1, 0.4)
#: Breathing is unstable where the low band is this many times the stronger.
UNSTABLE_RATIO = 2.0
#: Of a band's two highest lines together. Below these, the coupling is mostly chance.
LEAST_STABLE_POWER, LEAST_UNSTABLE_POWER = 0.02, 0.05
#: Half an hour.
FEWEST_WINDOWS = 14


class Coupling(NamedTuple):
    #: The middle of each window.
    times_s: FloatArray
    frequencies_hz: FloatArray
    #: ``[frequency, time]``. A column sums to at most 1, and is NaN where signal is lacking.
    power: FloatArray


class CouplingShares(NamedTuple):
    """Of the windows that count, from 0 to 1. The rest shows neither, as in wake and REM."""

    stable: float
    unstable: float


def coupling_spectrogram(beats_s: FloatArray, respiration: Respiration) -> Coupling:
    """No columns for a recording shorter than one window.

    The EDR is the size of the QRS complex, whichever method was chosen: a band-passed one has lost
    the cycles of apnea. For a list of beats both signals are the RR intervals, so the result is
    their spectrum and no independent evidence of breathing.
    """
    frequencies_hz = np.fft.rfftfreq(PART, 1 / FS)
    shown = (frequencies_hz > 0) & (frequencies_hz <= HIGHEST_HZ)
    times_s = np.arange(int(len(respiration.signal) / respiration.fs * FS)) / FS
    if len(times_s) < WINDOW:
        return Coupling(np.empty(0), frequencies_hz[shown], np.empty((shown.sum(), 0)))

    edr = respiration.signal if respiration.qrs_size is None else respiration.qrs_size.astype(float)
    edr = np.interp(times_s * respiration.fs, np.arange(len(edr)), edr)
    ends_s, rr_s = sinus_intervals(np.asarray(beats_s, dtype=float))
    covered = np.isfinite(edr) & is_covered(ends_s, times_s)
    rr = np.interp(times_s, ends_s, rr_s) if len(rr_s) else np.zeros(len(times_s))
    rr_parts, edr_parts = _part_spectra(rr), _part_spectra(bridge_gaps(edr))

    rr_power = _window_mean(np.abs(rr_parts) ** 2)
    edr_power = _window_mean(np.abs(edr_parts) ** 2)
    cross_power = np.abs(_window_mean(rr_parts * edr_parts.conj()))
    tiny = np.finfo(float).tiny
    coherence = cross_power**2 / (rr_power * edr_power + tiny)
    scale = np.sqrt(rr_power.sum(axis=1) * edr_power.sum(axis=1)) + tiny
    power = (coherence * cross_power / scale[:, None])[:, shown]
    power[sliding_window_view(covered, WINDOW)[::STEP].mean(axis=1) < LEAST_COVER] = np.nan
    middles_s = (np.arange(len(power)) * STEP + WINDOW / 2) / FS
    return Coupling(middles_s, frequencies_hz[shown], power.T)


def coupling_shares(coupling: Coupling, counts: BoolArray | None = None) -> CouplingShares | None:
    """Each window goes to the band whose two highest lines are the stronger.

    ``counts`` has a value for each minute, and a window counts if its middle minute does. None
    with under half an hour to judge by.
    """
    known = np.isfinite(coupling.power).all(axis=0)
    if counts is not None:
        known &= np.isin(coupling.times_s // MINUTE_S, np.flatnonzero(counts))
    if known.sum() < FEWEST_WINDOWS:
        return None
    hz, power = coupling.frequencies_hz, coupling.power[:, known]
    slowest, low, high = (
        np.sort(power[(hz >= first) & (hz < last)], axis=0)[-2:].sum(axis=0)
        for first, last in ((0, UNSTABLE_HZ[0]), UNSTABLE_HZ, STABLE_HZ)
    )
    is_low = low > UNSTABLE_RATIO * high
    stable = ~is_low & (high >= LEAST_STABLE_POWER)
    unstable = is_low & (low >= LEAST_UNSTABLE_POWER) & (low > slowest)
    return CouplingShares(float(stable.mean()), float(unstable.mean()))


def _part_spectra(signal: FloatArray) -> np.ndarray:
    parts = sliding_window_view(signal, PART)[::STEP]
    ramp = np.linspace(-1, 1, PART)
    trends = parts.mean(axis=1, keepdims=True) + np.outer(parts @ ramp / (ramp @ ramp), ramp)
    return np.fft.rfft((parts - trends) * np.hanning(PART))


def _window_mean(parts: np.ndarray) -> np.ndarray:
    return (parts[:-2] + parts[1:-1] + parts[2:]) / 3
