"""Pauses of the heart, told from gaps, lost signal and missed beats by the ECG between them."""

import numpy as np

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, true_runs
from analysis.filters import band_pass_taps, fir_filter

SHORTEST_PAUSE_S = 3.0
#: A longer silence is far more often a loose lead.
LONGEST_PAUSE_S = 20.0

QRS_BAND_HZ = (9.0, 30.0)
QRS_HALF_WIDTH_S = 0.08
_T_WAVE_S = 0.6
_NEIGHBOURS = 4
# Of the neighbours' complexes. A blocked P wave stays below both; a small or wide beat does not.
_MOST_QRS_BAND, _MOST_SWING = 0.15, 0.4
# A signal that fades out takes the last beats down with it.
_LEAST_EDGE_HEIGHT = 0.5
# An amplifier that saturates leaves the line at another level, in heights of a complex.
_MOST_SHIFT = 1.0
# A living patient's trace never holds one value for this long.
_LONGEST_FLAT_S = 1.0


def find_pauses(
    recorded: FloatArray, clean: FloatArray, fs: float, beats_s: FloatArray, is_clean: BoolArray
) -> FloatArray:
    """The start and end of each pause, one a row. ``is_clean`` has a value a minute."""
    rr_s = np.diff(beats_s)
    is_long = (rr_s >= SHORTEST_PAUSE_S) & (rr_s <= LONGEST_PAUSE_S)
    in_clean = is_clean.take((beats_s // MINUTE_S).astype(int), mode="clip")
    candidates = np.flatnonzero(is_long & in_clean[1:] & in_clean[:-1])
    pauses = [
        beats_s[index : index + 2]
        for index in candidates[
            (candidates >= _NEIGHBOURS) & (candidates < len(rr_s) - _NEIGHBOURS)
        ]
        if _is_silent(recorded, clean, fs, beats_s[index - _NEIGHBOURS : index + _NEIGHBOURS + 2])
    ]
    return np.reshape(pauses, (-1, 2))


def _is_silent(recorded: FloatArray, clean: FloatArray, fs: float, beats_s: FloatArray) -> bool:
    """Whether the trace goes on, without any complex, between the middle two of these beats."""
    half = round(QRS_HALF_WIDTH_S * fs)
    peaks = np.round(beats_s * fs).astype(int)
    part = slice(max(peaks[0] - half, 0), peaks[-1] + half + 1)
    recorded, clean, peaks = recorded[part], clean[part].astype(recorded.dtype), peaks - part.start
    if not np.isfinite(recorded).all():
        return False
    before, after = peaks[_NEIGHBOURS : _NEIGHBOURS + 2]
    between = slice(before + round(_T_WAVE_S * fs), after - 2 * half)
    band = np.abs(fir_filter(clean, band_pass_taps(fs, *QRS_BAND_HZ, 0.25)))
    complexes = [slice(max(peak - half, 0), peak + half + 1) for peak in peaks]
    heights = np.array([band[each].max() for each in complexes])
    swing = np.median([np.ptp(clean[each]) for each in complexes])
    flat_runs = true_runs(np.diff(recorded[between]) == 0)
    shift = np.abs(recorded[between] - np.median(recorded[:before])).max()
    return bool(
        band[between].max() <= _MOST_QRS_BAND * np.median(heights)
        and np.ptp(clean[between]) <= _MOST_SWING * swing
        and heights[_NEIGHBOURS : _NEIGHBOURS + 2].min() >= _LEAST_EDGE_HEIGHT * np.median(heights)
        and shift <= _MOST_SHIFT * swing
        and np.diff(flat_runs).max(initial=0) < _LONGEST_FLAT_S * fs
    )
