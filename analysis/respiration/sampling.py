"""From values at beats to an even signal, and filters for such a signal."""

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_banded

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, bridge_gaps
from analysis.respiration.breathing import EDR_FS, Band, EdrSeries

#: A longer time without a value could hide a whole breath, and is left as a gap.
LONGEST_BRIDGE_S = 5.0
MINUTE_SAMPLES = round(MINUTE_S * EDR_FS)
#: Where a breathing rate is looked for.
SEARCHED_HZ = (0.08, 0.8)
_SAMPLES_AT_ONCE = 2**16
# A knot so far away moves a spline by less than rounding.
_SPLINE_REACH = 32


def even_times(duration_s: float) -> FloatArray:
    return np.arange(math.ceil(duration_s * EDR_FS - 1e-6)) / EDR_FS


def is_covered(known_s: FloatArray, times_s: FloatArray) -> BoolArray:
    """Whether each rising time lies outside the long gaps before, among and after the known."""
    if len(known_s) < 2:
        return np.zeros(len(times_s), dtype=bool)
    edges_s = np.concatenate(([0], known_s, times_s[-1:]))
    covered = np.ones(len(times_s), dtype=bool)
    for gap in np.flatnonzero(np.diff(edges_s) > LONGEST_BRIDGE_S):
        start = np.searchsorted(times_s, edges_s[gap], side="right") if gap else 0
        stop = np.searchsorted(times_s, edges_s[gap + 1]) if gap < len(known_s) else len(times_s)
        covered[start:stop] = False
    return covered


def without_gaps(series: EdrSeries) -> EdrSeries:
    """The finite values, at strictly rising times."""
    finite = np.isfinite(series.values)
    times_s, values = series.times_s[finite], series.values[finite].astype(float)
    rising = times_s > np.maximum.accumulate(np.concatenate(([-np.inf], times_s[:-1])))
    return EdrSeries(times_s[rising], values[rising])


def interpolate(series: EdrSeries, times_s: FloatArray) -> FloatArray:
    """A cubic spline through the series at rising times, NaN in its gaps."""
    if np.array_equal(series.times_s, times_s):
        return series.values
    known_s, values = without_gaps(series)
    signal = np.full(len(times_s), np.nan)
    covered = is_covered(known_s, times_s)
    if not covered.any():
        return signal
    for first in range(0, len(times_s), _SAMPLES_AT_ONCE):
        part = slice(first, first + _SAMPLES_AT_ONCE)
        part_s = np.clip(times_s[part], known_s[0], known_s[-1])
        start, stop = np.searchsorted(known_s, part_s[[0, -1]])
        near = slice(max(start - _SPLINE_REACH, 0), stop + _SPLINE_REACH)
        signal[part] = _natural_spline(known_s[near], values[near], part_s)
    signal[~covered] = np.nan
    return signal


def _natural_spline(known_s: FloatArray, values: FloatArray, times_s: FloatArray) -> FloatArray:
    """What SciPy's ``CubicSpline`` gives, in half its time, since the times rise."""
    steps_s = np.diff(known_s)
    slopes = np.diff(values) / steps_s
    bands = np.stack([steps_s[:-1], 2 * (steps_s[:-1] + steps_s[1:]), steps_s[1:]])
    # Half the second derivative at each knot.
    bends = np.zeros(len(known_s))
    bends[1:-1] = solve_banded((1, 1), bands, 3 * np.diff(slopes), check_finite=False)
    counts = np.diff(np.searchsorted(times_s, known_s[1:-1]), prepend=0, append=len(times_s))
    pieces = np.repeat(np.arange(len(steps_s)), counts)
    since_s = times_s - known_s[pieces]
    signal = (np.diff(bends) / (3 * steps_s))[pieces]
    for coefficients in (bends, slopes - steps_s * (2 * bends[:-1] + bends[1:]) / 3, values):
        signal *= since_s
        signal += coefficients[pieces]
    return signal


@cache
def _butterworth(order: int, band_hz: Band) -> FloatArray:
    # Here, since scipy.signal is slow to load, and showing a stored night needs none of it.
    from scipy.signal import butter

    return butter(order, band_hz, "bandpass", fs=EDR_FS, output="sos")


def band_pass(signal: FloatArray, band_hz: Band, order: int = 2) -> FloatArray:
    """Butterworth, forward and backward, for a signal at EDR_FS. Gaps stay NaN."""
    from scipy.signal import sosfiltfilt

    if len(signal) == 0:
        return signal
    sections = _butterworth(order, band_hz)
    padding = min(len(signal) - 1, round(2 * EDR_FS / band_hz[0]))
    filtered = sosfiltfilt(sections, bridge_gaps(signal), padtype="even", padlen=padding)
    return np.where(np.isfinite(signal), filtered, np.nan)


def in_band(signal: FloatArray, band_hz: Band, filtered_to_hz: Band | None) -> FloatArray:
    """Filtered only once: a second time would weaken the rates near the band's ends again."""
    return signal if filtered_to_hz == band_hz else band_pass(signal, band_hz)


def by_minute(signal: FloatArray, minute_count: int) -> FloatArray:
    """One row for each whole minute."""
    return signal[: minute_count * MINUTE_SAMPLES].reshape(minute_count, MINUTE_SAMPLES)


def short_spectra(
    signals: FloatArray, frame: int, hop: int, fft_samples: int
) -> tuple[FloatArray, np.ndarray]:
    """Frequencies that breathing can have, and ``[..., frame, frequency]`` of the last axis.

    Frame ``n`` is centred on the middle of the samples from ``n * hop`` to ``(n + 1) * hop``.
    """
    frequencies_hz, waves = _windowed_waves(frame, fft_samples)
    kind = np.promote_types(signals.dtype, np.complex64)
    waves = np.ascontiguousarray(waves, kind).view(signals.dtype)
    before = (frame - hop) // 2
    after = frame - hop - before + -signals.shape[-1] % hop
    padded = np.pad(signals, [(0, 0)] * (signals.ndim - 1) + [(before, after)])
    frames = np.ascontiguousarray(sliding_window_view(padded, frame, axis=-1)[..., ::hop, :])
    return frequencies_hz, (frames @ waves).view(kind)


@cache
def _windowed_waves(frame: int, fft_samples: int) -> tuple[FloatArray, np.ndarray]:
    """So few lines are wanted that a matrix product is quicker and smaller than an FFT."""
    frequencies_hz = np.fft.rfftfreq(fft_samples, 1 / EDR_FS)
    lines = np.flatnonzero((frequencies_hz >= SEARCHED_HZ[0]) & (frequencies_hz <= SEARCHED_HZ[1]))
    waves = np.exp(-2j * np.pi * np.outer(np.arange(frame), lines) / fft_samples)
    return frequencies_hz[lines], waves * np.hanning(frame + 1)[:-1, None]
