"""Filtering that stays quick and small on a whole night."""

from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from analysis.arrays import FloatArray, bridge_gaps

_ROW_OUTPUTS = 32
_CHUNK_ROWS = 1024


def fir_filter(signal: FloatArray, taps: FloatArray, step: int = 1) -> FloatArray:
    """Every ``step``-th sample of the signal through a centred FIR filter, as float32.

    Done as matrix products, which are several times quicker than a convolution. Gaps are bridged.
    """
    half, hop = len(taps) // 2, _ROW_OUTPUTS * step
    # A row of outputs reads so many rows of samples.
    reach = -(-(hop - step + len(taps)) // hop)
    matrix = np.zeros((reach * hop, _ROW_OUTPUTS), dtype=np.float32)
    for column in range(_ROW_OUTPUTS):
        matrix[column * step : column * step + len(taps), column] = taps[::-1]
    row_count = -(-len(signal) // hop)
    filtered = np.empty((row_count, _ROW_OUTPUTS), dtype=np.float32)
    for first_row in range(0, row_count, _CHUNK_ROWS):
        rows = filtered[first_row : first_row + _CHUNK_ROWS]
        first = first_row * hop - half
        stop = first + (len(rows) + reach - 1) * hop
        chunk = bridge_gaps(signal[max(first, 0) : stop]).astype(np.float32, copy=False)
        if first < 0 or stop > len(signal):
            chunk = np.pad(chunk, (max(-first, 0), max(stop - len(signal), 0)), mode="edge")
        samples = chunk.reshape(-1, hop)
        np.matmul(samples[: len(rows)], matrix[:hop], out=rows)
        for lag in range(1, reach):
            rows += samples[lag : lag + len(rows)] @ matrix[lag * hop : (lag + 1) * hop]
    return filtered.ravel()[: -(-len(signal) // step)]


def band_pass_taps(fs: float, low_hz: float, high_hz: float, length_s: float) -> FloatArray:
    """A Hann-windowed band-pass that lets no offset through."""
    times_s = np.arange(-int(length_s * fs / 2), int(length_s * fs / 2) + 1) / fs
    window = np.cos(np.pi * times_s / length_s) ** 2
    high, low = (window * np.sinc(2 * min(hz, fs / 2) * times_s) for hz in (high_hz, low_hz))
    return high / high.sum() - low / low.sum()


def band_pass(
    signal: FloatArray, fs: float, low_hz: float, high_hz: float, order: int = 2
) -> FloatArray:
    """Butterworth, forward and backward, along the last axis."""
    from scipy.signal import butter

    return zero_phase(
        butter(order, (low_hz, high_hz), "bandpass", fs=fs, output="sos"), signal, fs / low_hz
    )


def zero_phase(sections: FloatArray, signal: FloatArray, settling_samples: float) -> FloatArray:
    """Forward and backward, for a signal of any length."""
    from scipy.signal import sosfiltfilt

    if signal.shape[-1] < 2:
        return np.zeros(signal.shape)
    return sosfiltfilt(sections, signal, padlen=min(int(settling_samples), signal.shape[-1] - 1))


def in_blocks(
    signal: FloatArray,
    transform: Callable[[FloatArray], FloatArray],
    block_samples: float,
    margin_samples: float,
    dtype: DTypeLike | None = None,
) -> FloatArray:
    """``transform`` on overlapping blocks whose gaps are bridged. The gaps stay NaN."""
    result = np.empty_like(signal, dtype)
    block, margin = int(block_samples), int(margin_samples)
    for first in range(0, len(signal), block):
        start = max(first - margin, 0)
        stretch = signal[start : first + block + margin]
        transformed = transform(bridged := bridge_gaps(stretch))
        part = result[first : first + block]
        part[:] = transformed[first - start : first - start + len(part)]
        if bridged is not stretch:
            part[~np.isfinite(signal[first : first + block])] = np.nan
    return result


def parabolic_offset(before: FloatArray, peak: FloatArray, after: FloatArray) -> FloatArray:
    """Where the parabola through three samples peaks, in samples from the middle one."""
    curvature = np.maximum(2 * peak - before - after, 1e-30)
    return np.clip((after - before) / (2 * curvature), -0.5, 0.5)


def row_peaks(rows: FloatArray) -> FloatArray:
    """The index of each row's maximum, finer than a sample."""
    index = rows[:, 1:-1].argmax(axis=1) + 1
    row = np.arange(len(rows))
    return index + parabolic_offset(*(rows[row, index + k].astype(float) for k in (-1, 0, 1)))
