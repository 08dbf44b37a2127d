"""The input of every EDR method: beats, and the QRS complexes around them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import BoolArray, FloatArray, IntArray
from analysis.respiration.breathing import EdrSeries

#: Complexes are cut on a grid of this step whatever the ECG's rate: the papers' 250 Hz.
STEP_S = 0.004
#: The part of a complex, on each side of the R peak, by which it is aligned and compared.
QRS_REACH_S = 0.06
#: Lobes on each side of the windowed sinc that interpolates between samples.
LOBES = 4
BEATS_AT_ONCE = 2048
#: A beat is compared with the median of so many around it, a few minutes' worth.
TEMPLATE_BEATS = 256
#: The detectors are closer to the R peak than this; a fit that says otherwise has failed.
LARGEST_SHIFT_S = 0.01
#: A complex is atypical if it misses the template by this many times the usual miss,
ATYPICAL_FACTOR = 3.0
#: and by more than this share of the template, which breathing alone does not bring about.
ATYPICAL_SHARE = 0.1


class Alignment(NamedTuple):
    #: -1 if the largest wave of the QRS complex points down, else 1.
    polarity: int
    peaks_s: FloatArray
    #: False for ectopic and false beats, and for those in noise or at a gap.
    is_typical: BoolArray
    #: The SD of each complex in mV, NaN at a gap.
    sizes: FloatArray


@dataclass(frozen=True, eq=False)
class Heartbeats:
    #: Millivolts without hum and wander, NaN in gaps. Empty for a list of beats.
    ecg: FloatArray
    fs: float
    #: The R peaks, to about a sample.
    beats_s: FloatArray
    #: The ECG before cleaning, where it is at hand.
    recorded: FloatArray | None = None

    @cached_property
    def alignment(self) -> Alignment:
        """Each complex fitted to the template of its neighbours, to a fraction of a sample.

        Half a sample of jitter changes a complex more than breathing does.
        """
        complexes = self._cut(self.beats_s, offset_grid(-QRS_REACH_S, QRS_REACH_S))
        parts = np.split(complexes, range(BEATS_AT_ONCE, len(complexes), BEATS_AT_ONCE))
        sizes = np.concatenate([part.std(axis=1) for part in parts])
        whole = np.flatnonzero(np.isfinite(sizes))
        peaks_s, is_typical = self.beats_s.astype(float), np.zeros(len(complexes), dtype=bool)
        if len(whole) == 0:
            return Alignment(1, peaks_s, is_typical, sizes)
        groups = np.array_split(whole, max(1, len(whole) // TEMPLATE_BEATS))
        templates = np.stack([_middle(complexes[beats[::4]]) for beats in groups])
        slopes = np.gradient(templates, STEP_S, axis=1)
        bases = np.stack([templates, -slopes, np.ones_like(templates)], axis=1)
        inverses = np.linalg.pinv(bases, rtol=1e-9)
        for beats, basis, inverse in zip(groups, bases, inverses, strict=True):
            shifts_s, is_typical[beats] = _fit_template(complexes[beats], basis, inverse)
            peaks_s[beats] += shifts_s
        upright = np.median(complexes[whole, complexes.shape[1] // 2]) >= 0
        return Alignment(1 if upright else -1, peaks_s, is_typical, sizes)

    def complexes(self, start_s: float, stop_s: float) -> FloatArray:
        """One row a beat, with the R wave upright, every STEP_S from and to these offsets.

        A row that touches a gap or an end of the recording is NaN.
        """
        rows = self._cut(self.alignment.peaks_s, offset_grid(start_s, stop_s))
        rows *= self.alignment.polarity
        return rows

    def typical_series(self, values: FloatArray) -> EdrSeries:
        """One value a beat, those of atypical beats replaced by a line between their neighbours.

        This stands for the thesis's rule of dropping whole minutes that hold an abnormal peak.
        """
        known = self.alignment.is_typical & np.isfinite(values)
        if not known.any():
            return EdrSeries(self.beats_s, values)
        bridged = np.interp(self.beats_s, self.beats_s[known], values[known])
        return EdrSeries(self.beats_s, np.where(np.isfinite(values), bridged, np.nan))

    def _cut(self, centres_s: FloatArray, offsets_s: FloatArray) -> FloatArray:
        stretch = max(1.0, STEP_S * self.fs)
        offsets = offsets_s * self.fs
        reach = int(np.abs(offsets).max() + LOBES * stretch)
        to_grid = _sinc_kernel((np.arange(-reach, reach + 1)[:, None] - offsets) / stretch, axis=0)
        rows = np.empty((len(centres_s), len(offsets)), dtype=np.float32)
        for start in range(0, len(rows), BEATS_AT_ONCE):
            part = slice(start, start + BEATS_AT_ONCE)
            rows[part] = self._centred_windows(centres_s[part] * self.fs, reach) @ to_grid
        return rows

    def _centred_windows(self, centres: FloatArray, reach: int) -> FloatArray:
        nearest = np.rint(centres).astype(np.int64)
        taps = _sinc_kernel(np.arange(-LOBES, LOBES + 1)[:, None] - (centres - nearest), axis=0)
        windows = cut_windows(self.ecg, nearest - reach - LOBES, 2 * (reach + LOBES) + 1)
        # With the beats along the last axis, the sum runs over whole rows at a time.
        delayed = sliding_window_view(np.ascontiguousarray(windows.T), len(taps), axis=0)
        return np.einsum("tb,sbt->sb", taps, delayed).T


def cut_windows(ecg: FloatArray, firsts: IntArray, length: int) -> FloatArray:
    """One row from each index. Unlike ``windows_at``, gaps and the ends show as NaN."""
    if len(ecg) < length:
        return np.full((len(firsts), length), np.nan, dtype=np.float32)
    inside = np.clip(firsts, 0, len(ecg) - length)
    windows = sliding_window_view(ecg, length)[inside].astype(np.float32, copy=False)
    windows[inside != firsts] = np.nan
    windows[np.isinf(windows)] = np.nan
    return windows


def _fit_template(
    complexes: FloatArray, basis: FloatArray, inverse: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """How late each complex is, and whether it is the template but for size, delay and level.

    Those three are the rows of ``basis``.
    """
    weights = complexes @ inverse
    shifts_s = weights[:, 1] / np.maximum(weights[:, 0], 0.5)
    miss = _root_mean_square(complexes - weights @ basis)
    allowed = max(ATYPICAL_FACTOR * _middle(miss), ATYPICAL_SHARE * basis[0].std())
    is_typical = (miss <= allowed) & (weights[:, 0] > 1 / 3) & (weights[:, 0] < 3)
    return np.clip(shifts_s, -LARGEST_SHIFT_S, LARGEST_SHIFT_S), is_typical


def _root_mean_square(rows: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("bs,bs->b", rows, rows) / rows.shape[1])


def _middle(values: FloatArray) -> FloatArray:
    """The upper median along the first axis; np.median spends longer on its checks."""
    return np.sort(values, axis=0)[len(values) // 2]


def offset_grid(start_s: float, stop_s: float) -> FloatArray:
    """The times, from the R peak, of the columns of ``Heartbeats.complexes``."""
    return np.arange(round(start_s / STEP_S), round(stop_s / STEP_S) + 1) * STEP_S


def _sinc_kernel(distance: FloatArray, axis: int) -> FloatArray:
    """Lanczos weights that sum to 1 along ``axis``."""
    distance = distance.astype(np.float32)
    weights = np.sinc(distance) * np.sinc(distance / LOBES) * (np.abs(distance) < LOBES)
    return np.asarray(weights / weights.sum(axis=axis, keepdims=True), dtype=np.float32)
