"""The default QRS detector.

Peaks of the QRS band's envelope are candidates. Those that stand out from their surroundings are
beats; the rhythm then throws out weak ones that do not fit, and fetches weak ones that fill a
pause. Every level is local, so a flat or noisy stretch affects only its own beats.
"""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from analysis.arrays import BoolArray, FloatArray, IntArray
from analysis.filters import band_pass_taps, fir_filter, parabolic_offset

_BAND_HZ = (9.0, 27.0)
_FILTER_S = 0.25
_WORKING_RATE_HZ = 100
_ENVELOPE_S = 0.12
_REFRACTORY_S = 0.2
_LEVEL_BLOCK_S = 1.6
_LEVEL_BLOCKS = 7
_PIECE_BLOCKS = 2000
# Heights, as shares of the way from the noise to the local QRS level.
_SURE_SHARE_CLEAN = 0.28
_SURE_SHARE_NOISY = 0.48
_SEARCH_BACK_SHARE = 0.08
_SEARCH_BACK_OVER_NOISE = 2.0
_PAUSE_RATIO = 1.5
_T_WAVE_S = 0.36
_T_WAVE_HEIGHT = 0.6
_EXTRA_SPAN_RATIO = 1.4
_EXTRA_HEIGHT = 0.85
_NOISY_RATIO = 0.15
_RHYTHM_BEATS = 21


def detect(ecg: FloatArray, fs: float) -> FloatArray:
    times_s, height, level, noise = map(np.concatenate, zip(*_peaks_by_piece(ecg, fs), strict=True))
    if len(times_s) == 0:
        return np.zeros(0)
    # A stretch with far smaller peaks than the night's holds no ECG.
    audible = height > 0.02 * np.percentile(level, 75)
    share = (height - noise) / np.maximum(level - noise, 1e-30)

    noisiness = noise / np.maximum(level, 1e-30) / _NOISY_RATIO
    sure_share = np.interp(noisiness, (0.2, 1), (_SURE_SHARE_CLEAN, _SURE_SHARE_NOISY))
    is_beat, is_noisy = audible & (share > sure_share), noisiness > 1
    for _ in range(3):
        is_beat[_misfits(times_s, height, is_beat, is_noisy)] = False
    is_faint = audible & (share > _SEARCH_BACK_SHARE) & (height > _SEARCH_BACK_OVER_NOISE * noise)
    for _ in range(3):
        is_beat[_fillers(times_s, height, is_beat, is_faint)] = True
    return times_s[is_beat]


def _peaks_by_piece(ecg: FloatArray, fs: float) -> Iterator[list[FloatArray]]:
    """The candidates' times, heights, levels and noise. Pieces keep a Holter's envelope small."""
    step = max(1, int(fs // _WORKING_RATE_HZ))
    rate_hz = fs / step / 2
    block = int(_LEVEL_BLOCK_S * rate_hz)
    length, margin = _PIECE_BLOCKS * block, _LEVEL_BLOCKS * block
    for first in range(0, -(-len(ecg) // (2 * step)), length):
        start = max(first - margin, 0)
        envelope = _qrs_envelope(
            ecg[2 * step * start : 2 * step * (first + length + margin)], fs, step
        )
        peaks = _candidates(envelope, rate_hz)
        peaks = peaks[(start + peaks >= first) & (start + peaks < first + length)]
        offsets = parabolic_offset(envelope[peaks - 1], envelope[peaks], envelope[peaks + 1])
        levels = _local_levels(envelope, block, peaks)
        yield [(start + peaks + offsets) / rate_hz, envelope[peaks], *levels]


def _qrs_envelope(ecg: FloatArray, fs: float, step: int) -> FloatArray:
    """At every second ``step``."""
    band = fir_filter(ecg, band_pass_taps(fs, *_BAND_HZ, _FILTER_S), step)
    window = np.hanning(int(_ENVELOPE_S * fs / step) // 2 * 2 + 3)
    energy = fir_filter(np.square(band, out=band), window / window.sum(), 2)
    return np.sqrt(energy, out=energy)


def _candidates(envelope: FloatArray, rate_hz: float) -> IntArray:
    """Local maxima without a higher one within the refractory period."""
    middle = envelope[1:-1]
    peaks = np.flatnonzero((middle > envelope[:-2]) & (middle >= envelope[2:])) + 1
    height, keep = envelope[peaks], np.ones(len(peaks), dtype=bool)
    for distance in (1, 2, 3):
        is_near = peaks[distance:] - peaks[:-distance] < _REFRACTORY_S * rate_hz
        is_rising = height[distance:] > height[:-distance]
        keep[:-distance] &= ~(is_near & is_rising)
        keep[distance:] &= ~(is_near & ~is_rising)
    return peaks[keep]


def _local_levels(
    envelope: FloatArray, length: int, peaks: IntArray
) -> tuple[FloatArray, FloatArray]:
    """At each peak, the usual height of a QRS complex and of what lies between two."""
    blocks = np.sort(np.pad(envelope, (0, -len(envelope) % length), "reflect").reshape(-1, length))
    level = percentile_filter(blocks[:, -1], 40, _LEVEL_BLOCKS, mode="mirror")
    return level[peaks // length], blocks[:, int(0.35 * length)][peaks // length]


def _usual_rr_s(beats_s: FloatArray) -> FloatArray:
    return median_filter(np.diff(beats_s), _RHYTHM_BEATS, mode="mirror")


def _misfits(
    times_s: FloatArray, height: FloatArray, is_beat: BoolArray, is_noisy: BoolArray
) -> IntArray:
    """T waves, and peaks without which the rhythm would be more regular."""
    beats = np.flatnonzero(is_beat)
    if len(beats) < 4:
        return beats[:0]
    t, h = times_s[beats], height[beats]
    own, before_s, span_s = h[1:-1], t[1:-1] - t[:-2], t[2:] - t[:-2]
    span = span_s / _usual_rr_s(t)[1:]
    is_t_wave = (
        (before_s < _T_WAVE_S) & (own < _T_WAVE_HEIGHT * h[:-2]) & (own < _EXTRA_HEIGHT * h[2:])
    )
    is_weak = own < _EXTRA_HEIGHT * np.minimum(h[:-2], h[2:])
    is_extra = (span < _EXTRA_SPAN_RATIO) & (is_weak | is_noisy[beats[1:-1]])
    # Of two neighbours only the worse goes; the other is judged again without it.
    usual_height = median_filter(h, _RHYTHM_BEATS, mode="mirror")[1:-1]
    oddness = np.abs(np.log(own / usual_height)) - np.abs(span - 1) + 100
    oddness = np.pad(np.where(is_t_wave | is_extra, oddness, 0), 1)
    return beats[1:-1][(oddness[1:-1] > oddness[:-2]) & (oddness[1:-1] >= oddness[2:])]


def _fillers(
    times_s: FloatArray, height: FloatArray, is_beat: BoolArray, is_faint: BoolArray
) -> IntArray:
    """In each pause, the faint peak that is highest and nearest to where a beat is due."""
    beats_s = times_s[is_beat]
    if len(beats_s) < 4:
        return np.zeros(0, dtype=int)
    faint = np.flatnonzero(is_faint & ~is_beat & (times_s > beats_s[0]) & (times_s < beats_s[-1]))
    pause = np.cumsum(is_beat)[faint] - 1
    usual_s = _usual_rr_s(beats_s)[pause]
    after_s, before_s = times_s[faint] - beats_s[pause], beats_s[pause + 1] - times_s[faint]
    fits = (after_s + before_s > _PAUSE_RATIO * usual_s) & (before_s > 0.6 * usual_s)
    fits &= after_s > np.minimum(0.6 * usual_s, 0.5)
    merit = height[faint] * np.exp(-np.abs(np.minimum(after_s, before_s) / usual_s - 1))
    order = np.lexsort((-merit[fits], pause[fits]))
    return faint[fits][order][np.diff(pause[fits][order], prepend=-1) > 0]
