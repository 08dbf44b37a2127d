"""The Pan-Tompkins QRS detector."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import find_peaks

from analysis.arrays import FloatArray
from analysis.filters import band_pass_taps, fir_filter

_BAND_HZ = (5.0, 15.0)
_INTEGRATION_S = 0.15
_REFRACTORY_S = 0.2
_T_WAVE_S = 0.36
_LEARNING_S = 2.0
_MISSED_RATIO = 1.66
_REGULAR_RATIOS = (0.92, 1.16)
_RELEARN_AFTER_S = 4.0


@dataclass
class _Levels:
    """Running estimates of the QRS peaks and the noise peaks in one signal."""

    signal: float
    noise: float

    @property
    def threshold(self) -> float:
        return self.noise + 0.25 * (self.signal - self.noise)


def detect(ecg: FloatArray, fs: float) -> FloatArray:
    """Band-pass, derivative, square and moving integral, then adaptive thresholds on both the
    integral and the band-passed ECG, with search-back and the T-wave test.

    Pan and Tompkins, IEEE Trans Biomed Eng 32:230, 1985, in its standard form: our five papers
    cite it without describing it. The RR series is then corrected in ``correction``.
    Departures: a linear-phase filter for any rate replaces the integer filters for 200 Hz; the
    levels are learnt anew after 4 s without a beat, so that an artefact cannot blind it for the
    rest of the night; thresholds are not halved in an irregular rhythm.
    """
    step = max(1, int(fs // 200))
    rate_hz = fs / step
    band = fir_filter(ecg, band_pass_taps(fs, *_BAND_HZ, 0.25), step)
    slope = fir_filter(band, np.array([1, 2, 0, -2, -1]) / 8)
    width = int(_INTEGRATION_S * rate_hz) | 1
    integral = uniform_filter1d(slope**2, width)
    peaks, _ = find_peaks(integral, distance=_REFRACTORY_S * rate_hz)
    if len(peaks) == 0:
        return np.zeros(0)
    peaks = peaks[integral[peaks] > 1e-4 * np.percentile(integral[peaks], 90)]
    heights = np.column_stack([integral[peaks], maximum_filter1d(np.abs(band), width)[peaks]])
    slopes = maximum_filter1d(np.abs(slope), width)[peaks]
    return peaks[_Decider(peaks / rate_hz, heights, slopes).run()] / rate_hz


class _Decider:
    def __init__(self, times_s: FloatArray, heights: FloatArray, slopes: FloatArray) -> None:
        self.times_s, self.heights, self.slopes = (
            times_s.tolist(),
            heights.tolist(),
            slopes.tolist(),
        )
        self.beats: list[int] = []
        self.levels: list[_Levels] = []
        self.recent_rr_s: deque[float] = deque([1.0], maxlen=8)
        self.regular_rr_s: deque[float] = deque([1.0], maxlen=8)
        self.misfits_in_a_row = 8

    def run(self) -> list[int]:
        learnt_at_s, peak = -np.inf, 0
        passed_over: list[int] = []
        for peak, now_s in enumerate(self.times_s):
            if passed_over and self.beats:
                expected_s = sum(self.regular_rr_s) / len(self.regular_rr_s)
                if now_s - self.times_s[self.beats[-1]] > _MISSED_RATIO * expected_s:
                    passed_over = self._search_back(passed_over)
            last_s = self.times_s[self.beats[-1]] if self.beats else -np.inf
            if not self.levels or now_s - max(last_s, learnt_at_s) > _RELEARN_AFTER_S:
                self._learn(peak)
                learnt_at_s, passed_over = now_s, []
            if self._exceeds(peak, 1.0) and not self._is_t_wave(peak):
                self._accept(peak, weight=0.125)
                passed_over = []
            else:
                for levels, height in zip(self.levels, self.heights[peak], strict=True):
                    levels.noise += 0.125 * (height - levels.noise)
                passed_over.append(peak)
        return self.beats

    def _learn(self, first: int) -> None:
        ahead = self.heights[first : first + int(_LEARNING_S / _REFRACTORY_S)]
        self.levels = [_Levels(max(each), min(each)) for each in zip(*ahead, strict=True)]

    def _exceeds(self, peak: int, share: float) -> bool:
        pairs = zip(self.levels, self.heights[peak], strict=True)
        return all(height > share * levels.threshold for levels, height in pairs)

    def _is_t_wave(self, peak: int) -> bool:
        if not self.beats or self.times_s[peak] - self.times_s[self.beats[-1]] >= _T_WAVE_S:
            return False
        return self.slopes[peak] < 0.5 * self.slopes[self.beats[-1]]

    def _search_back(self, passed_over: list[int]) -> list[int]:
        fit = [
            peak for peak in passed_over if self._exceeds(peak, 0.5) and not self._is_t_wave(peak)
        ]
        if not fit:
            return passed_over
        best = max(fit, key=lambda peak: self.heights[peak][0])
        self._accept(best, weight=0.25)
        return [peak for peak in passed_over if peak > best]

    def _accept(self, peak: int, weight: float) -> None:
        for levels, height in zip(self.levels, self.heights[peak], strict=True):
            levels.signal += weight * (height - levels.signal)
        if self.beats:
            rr_s = self.times_s[peak] - self.times_s[self.beats[-1]]
            self.recent_rr_s.append(rr_s)
            low, high = _REGULAR_RATIOS
            if low < rr_s * len(self.regular_rr_s) / sum(self.regular_rr_s) < high:
                self.regular_rr_s.append(rr_s)
                self.misfits_in_a_row = 0
            elif self.misfits_in_a_row >= 8:
                # The rate itself has changed.
                self.regular_rr_s = self.recent_rr_s.copy()
            else:
                self.misfits_in_a_row += 1
        self.beats.append(peak)
