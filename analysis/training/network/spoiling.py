"""Copies of a night as lossy devices would have recorded it, so that a fault is no finding."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from analysis.arrays import MINUTE_S, FloatArray
from analysis.beats.quality import assess_quality
from analysis.features.night import NightSignals
from analysis.oximetry import valid_spo2
from analysis.recording import Recording
from analysis.simulation import faults

_COPIES = 4
#: Each stretch of a copy gets faults of its own.
_STRETCH_S = 40 * MINUTE_S
_MOST_LOST = 0.45
#: A night with less of its signal is at the edge of what the copies teach, and gets no verdict.
LEAST_PRESENT = 0.62


def spoilt_copies(night: NightSignals, random: Generator) -> Iterator[NightSignals]:
    """The first only loses beats. The others move some, which then no longer fit their ECG."""
    duration_s = night.minute_count * MINUTE_S
    starts_s = np.arange(_STRETCH_S, duration_s, _STRETCH_S)
    for copy in range(_COPIES):
        pieces = [_with_loss(piece, random, is_sure=not copy) for piece in _cut(night, starts_s)]
        if copy:
            pieces = [_with_wrong_beats(piece, random) for piece in pieces]
        beats_s = np.sort(np.concatenate(pieces))
        quality = assess_quality(Recording.from_beats(beats_s, duration_s), None, beats_s)
        spoilt = replace(night, beats_s=beats_s, usable=night.usable & quality.usable)
        if night.spo2 is not None:
            parts = [_spoilt_spo2(part, random) for part in np.split(night.spo2, starts_s)]
            spoilt = replace(spoilt, spo2=valid_spo2(np.concatenate(parts), 1, duration_s))
        yield replace(spoilt, ecg=None, recorded=None) if copy else spoilt


def _cut(night: NightSignals, starts_s: np.ndarray) -> list[FloatArray]:
    return np.split(night.beats_s, np.searchsorted(night.beats_s, starts_s))


def _with_loss(beats_s: FloatArray, random: Generator, is_sure: bool) -> FloatArray:
    chance = random.uniform(0, 0.6 if is_sure else 1)
    if chance < 0.3:
        gap_s = random.uniform(2, 14)
        period_s = max(np.exp(random.uniform(np.log(15), np.log(75))), (gap_s + 1) / _MOST_LOST)
        return faults.with_regular_gaps(beats_s, random, gap_s, period_s)
    if chance < 0.5:
        gap_s = np.exp(random.uniform(np.log(2), np.log(20)))
        return faults.with_random_gaps(beats_s, random, random.uniform(0.03, 0.38), gap_s)
    if chance < 0.6:
        return faults.with_missed_beats(beats_s, random, random.uniform(0.01, 0.2))
    return beats_s


def _with_wrong_beats(beats_s: FloatArray, random: Generator) -> FloatArray:
    if random.random() < 0.15:
        beats_s = faults.with_ectopy(beats_s, random, random.uniform(0.01, 0.15))
    if random.random() < 0.12:
        beats_s = faults.with_extra_beats(beats_s, random, random.uniform(0.01, 0.15))
    if random.random() < 0.4:
        beats_s = faults.with_jitter(beats_s, random, random.uniform(0.004, 0.035))
    return beats_s


def _spoilt_spo2(percent: FloatArray, random: Generator) -> FloatArray:
    if random.random() < 0.6:
        held_s, step_points = int(random.integers(1, 13)), 1 + (random.random() < 0.15)
        percent = faults.with_coarse_steps(percent, random, held_s, step_points)
    if random.random() < 0.3:
        share, dropout_s = random.uniform(0.02, 0.3), random.uniform(5, 60)
        percent = faults.with_dropouts(percent, random, share, dropout_s)
    return percent
