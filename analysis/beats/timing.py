"""From a detector's rough time to the R peak itself."""

import numpy as np

from analysis.arrays import FloatArray, windows_at
from analysis.filters import row_peaks

_SEARCH_S = 0.07
_MARGIN_S = 0.03
# Keeps the R wave, and takes hum and muscle noise off its top.
_SMOOTHING_S = 0.008
_SAME_BEAT_S = 0.15
_CHUNK_BEATS = 8192
# Of a complex, over the size of the samples: below this it is rounding in a flat line.
_SMALLEST_RELATIVE_HEIGHT = 1e-5


def time_precisely(ecg: FloatArray, fs: float, rough_s: FloatArray) -> FloatArray:
    """Each beat's peak on the side to which this lead's complexes point."""
    if len(rough_s) == 0:
        return np.zeros(0)
    search, half = round(_SEARCH_S * fs), round((_SEARCH_S + _MARGIN_S) * fs)
    step = max(1, int(fs // 250))
    offsets = np.arange(-search, search + 1, step)
    smoothing = _smoothing_matrix(half, offsets, fs).astype(np.promote_types(ecg.dtype, np.float32))
    centres = np.clip(np.round(rough_s * fs).astype(int), 0, len(ecg) - 1)

    parts = []
    for first in range(0, len(centres), _CHUNK_BEATS):
        chunk = centres[first : first + _CHUNK_BEATS]
        shapes = windows_at(ecg, chunk - half, 2 * half + 1) @ smoothing
        parts.append(
            [shapes.max(axis=1), -shapes.min(axis=1), row_peaks(shapes), row_peaks(-shapes)]
        )
    height, depth, top, bottom = np.concatenate(parts, axis=1)
    if np.median(depth) > np.median(height):
        height, depth, top, bottom = depth, height, bottom, top
    # Keeping to one side keeps the intervals steady; only a beat of another shape departs from it.
    beats_s = (centres - search + step * np.where(depth > 3 * height, bottom, top)) / fs

    edges = ecg[np.clip([centres - search, centres, centres + search], 0, len(ecg) - 1)]
    is_real = np.maximum(height, depth) > _SMALLEST_RELATIVE_HEIGHT * np.abs(
        edges, dtype=float
    ).max(axis=0)
    beats_s = np.sort(beats_s[is_real & (beats_s >= 0) & (beats_s < len(ecg) / fs)])
    return beats_s[np.diff(beats_s, prepend=-1) > _SAME_BEAT_S]


def _smoothing_matrix(half: int, offsets: np.ndarray, fs: float) -> FloatArray:
    """Smooths a window at each offset, and takes away the line between its two ends."""
    samples = np.arange(-half, half + 1)

    def bells(centres: np.ndarray) -> FloatArray:
        weights = np.exp(-0.5 * ((samples[:, None] - centres) / (_SMOOTHING_S * fs)) ** 2)
        return weights / weights.sum(axis=0)

    end = half - _MARGIN_S * fs / 2
    line = np.stack([end - offsets, end + offsets]) / (2 * end)
    return bells(offsets) - bells(np.array([-end, end])) @ line
