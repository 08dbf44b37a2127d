"""An ECG drawn on given beats, as a sum of Gaussian waves."""

from typing import NamedTuple

import numpy as np

from analysis.arrays import FloatArray

BEATS_AT_ONCE = 4096


class Wave(NamedTuple):
    offset_s: float
    height_mv: float
    width_s: float
    #: Relative change of height per unit of lung volume. The waves differ, as the axis turns.
    breathing_gain: float
    #: Whether its distance from the R peak follows the square root of RR (Bazett).
    follows_rate: bool = False


WAVES = (
    Wave(-0.165, 0.12, 0.024, 0.03, follows_rate=True),  # P
    Wave(-0.030, -0.11, 0.008, 0.05),  # Q
    Wave(0.000, 1.15, 0.011, 0.08),  # R
    Wave(0.031, -0.26, 0.010, 0.12),  # S
    Wave(0.225, 0.13, 0.050, 0.05, follows_rate=True),  # T rises slowly
    Wave(0.275, 0.20, 0.033, 0.05, follows_rate=True),  # and falls fast
)


def ecg_from_beats(
    beats_s: FloatArray,
    fs: float,
    duration_s: float,
    *,
    breathing: FloatArray | None = None,
    noise_mv: float = 0.0,
    seed: int = 0,
) -> FloatArray:
    """Millivolts with an R peak at each beat, to a fraction of a sample.

    ``breathing`` is the lung volume at each beat, about -1 to 1 in quiet breathing; the complexes
    grow with it. ``noise_mv`` is the standard deviation of added white noise.
    """
    beats_s = np.asarray(beats_s, dtype=float)
    count = round(duration_s * fs)
    ecg = np.zeros(count, dtype=np.float32)
    if noise_mv:
        np.random.default_rng(seed).standard_normal(dtype=np.float32, out=ecg)
        ecg *= noise_mv
    volume = np.zeros(len(beats_s)) if breathing is None else np.asarray(breathing)
    stretch = np.sqrt(np.clip(np.diff(beats_s, prepend=beats_s[:1] - 1), 0.3, 1.5))
    for wave in WAVES:
        centres_s = beats_s + wave.offset_s * (stretch if wave.follows_rate else 1)
        heights_mv = wave.height_mv * (1 + wave.breathing_gain * volume)
        for start in range(0, len(beats_s), BEATS_AT_ONCE):
            part = slice(start, start + BEATS_AT_ONCE)
            _add_gaussians(ecg, centres_s[part] * fs, heights_mv[part], wave.width_s * fs)
    return ecg


def _add_gaussians(ecg: FloatArray, centres: FloatArray, heights: FloatArray, width: float) -> None:
    reach = int(4 * width) + 1
    samples = np.rint(centres).astype(np.int64)[:, None] + np.arange(-reach, reach + 1)
    distance = ((samples - centres[:, None]) / width).astype(np.float32)
    values = heights[:, None].astype(np.float32) * np.exp(-0.5 * distance**2)
    inside = (samples >= 0) & (samples < len(ecg))
    np.add.at(ecg, samples[inside], values[inside])
