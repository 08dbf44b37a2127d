"""The input of every EDR method: beats, and the QRS complexes around them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import FloatArray, IntArray

#: Complexes are cut on a grid of this step whatever the ECG's rate: the papers' 250 Hz.
STEP_S = 0.004
#: The R peak is sought this far from the time given for its beat.
SEARCH_S = 0.06
#: Lobes on each side of the windowed sinc that interpolates between samples.
LOBES = 4
BEATS_AT_ONCE = 2048
#: So many beats, spread over the recording, decide which way up the lead is.
POLARITY_BEATS = 2000


@dataclass(frozen=True, eq=False)
class Heartbeats:
    #: Millivolts without hum and wander, NaN in gaps. Empty for a list of beats.
    ecg: FloatArray
    fs: float
    beats_s: FloatArray
    #: The ECG before cleaning, where it is at hand.
    recorded: FloatArray | None = None

    @cached_property
    def polarity(self) -> int:
        """-1 if the largest wave of the QRS complex points down, else 1."""
        beats_s = self.beats_s[:: len(self.beats_s) // POLARITY_BEATS + 1]
        windows = self._windows(np.rint(beats_s * self.fs).astype(np.int64), self._search_reach)
        balance = windows.max(axis=1) + windows.min(axis=1)
        return -1 if np.nansum(np.sign(balance)) < 0 else 1

    @cached_property
    def peaks_s(self) -> FloatArray:
        """Each beat's R peak, to a fraction of a sample.

        Half a sample of jitter changes a complex more than breathing does.
        """
        reach = self._search_reach
        centres = np.rint(self.beats_s * self.fs).astype(np.int64)
        windows = self.polarity * self._windows(centres, reach)
        centres += np.nan_to_num(windows, copy=False).argmax(axis=1) - reach
        # The interpolated wave is searched in eighths of a sample, and a parabola does the rest.
        shifts = np.linspace(-1, 1, 17)
        kernel = _sinc_kernel(np.arange(-LOBES, LOBES + 1)[:, None] - shifts, axis=0)
        fine = np.nan_to_num(self.polarity * self._windows(centres, LOBES) @ kernel, copy=False)
        best = fine[:, 1:-1].argmax(axis=1) + 1
        before, top, after = (fine[np.arange(len(best)), best + step] for step in (-1, 0, 1))
        vertex = (after - before) / np.maximum(2 * (2 * top - before - after), 1e-12)
        return (centres + shifts[best] + np.clip(vertex, -1, 1) / 8) / self.fs

    def complexes(self, start_s: float, stop_s: float) -> FloatArray:
        """One row a beat, with the R wave upright, every STEP_S from and to these offsets.

        A row that touches a gap or an end of the recording is NaN.
        """
        offsets = offset_grid(start_s, stop_s) * self.fs
        stretch = max(1.0, STEP_S * self.fs)
        reach = int(np.abs(offsets).max() + LOBES * stretch)
        to_grid = _sinc_kernel((np.arange(-reach, reach + 1)[:, None] - offsets) / stretch, axis=0)
        to_grid *= self.polarity
        rows = np.empty((len(self.beats_s), len(offsets)), dtype=np.float32)
        for start in range(0, len(rows), BEATS_AT_ONCE):
            part = slice(start, start + BEATS_AT_ONCE)
            rows[part] = self._centred_windows(self.peaks_s[part] * self.fs, reach) @ to_grid
        return rows

    @property
    def _search_reach(self) -> int:
        return max(1, round(SEARCH_S * self.fs))

    def _centred_windows(self, centres: FloatArray, reach: int) -> FloatArray:
        nearest = np.rint(centres).astype(np.int64)
        taps = _sinc_kernel(np.arange(-LOBES, LOBES + 1) - (centres - nearest)[:, None], axis=1)
        delayed = sliding_window_view(self._windows(nearest, reach + LOBES), 2 * reach + 1, axis=1)
        return np.einsum("bt,bts->bs", taps, delayed)

    def _windows(self, centres: IntArray, reach: int) -> FloatArray:
        windows = np.full((len(centres), 2 * reach + 1), np.nan, dtype=np.float32)
        inside = (centres >= reach) & (centres < len(self.ecg) - reach)
        if inside.any():
            windows[inside] = sliding_window_view(self.ecg, 2 * reach + 1)[centres[inside] - reach]
        return windows


def offset_grid(start_s: float, stop_s: float) -> FloatArray:
    """The times, from the R peak, of the columns of ``Heartbeats.complexes``."""
    return np.arange(round(start_s / STEP_S), round(stop_s / STEP_S) + 1) * STEP_S


def _sinc_kernel(distance: FloatArray, axis: int) -> FloatArray:
    """Lanczos weights that sum to 1 along ``axis``."""
    distance = distance.astype(np.float32)
    weights = np.sinc(distance) * np.sinc(distance / LOBES) * (np.abs(distance) < LOBES)
    return np.asarray(weights / weights.sum(axis=axis, keepdims=True), dtype=np.float32)
