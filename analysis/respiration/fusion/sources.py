"""The EDRs that are fused: six of the complex's shape, the baseline's level and the RR interval."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from analysis.arrays import FloatArray
from analysis.respiration.breathing import BREATHING_BAND_HZ
from analysis.respiration.heartbeats import BEATS_AT_ONCE, QRS_REACH_S, Heartbeats, cut_windows
from analysis.respiration.methods import rsa
from analysis.respiration.sampling import band_pass, interpolate

#: Principal components of the complex. R amplitude, QRS area and slopes are mixtures of these.
SHAPE_COUNT = 6
LEVEL, RR = SHAPE_COUNT, SHAPE_COUNT + 1
#: From before the P wave to after the T wave.
LEVEL_WINDOW_S = (-0.2, 0.4)
#: Level and RR enter at this size beside the first shape; much else than breathing moves them.
SIDE_SCALE = 0.5
#: A source that moves less than this, as a share of the complex or in seconds, is not scaled up.
FAINTEST_SHAPE = 0.01
FAINTEST_LEVEL = 0.002
FAINTEST_RR_S = 0.0005


class Sources(NamedTuple):
    #: ``[source, sample]``, in the breathing band, 0 in gaps.
    signals: FloatArray
    #: The mixture that rises as the complex grows and as the heart speeds up.
    upward: FloatArray


def gather_sources(heartbeats: Heartbeats, times_s: FloatArray) -> Sources:
    shapes, growth = _shapes(heartbeats)
    series = chain(
        map(heartbeats.typical_series, (*shapes, _levels(heartbeats))), [rsa.derive(heartbeats)]
    )
    signals = np.empty((RR + 1, len(times_s)), dtype=np.float32)
    for signal, each in zip(signals, series, strict=True):
        signal[:] = interpolate(each, times_s)
        signal[:] = band_pass(signal, BREATHING_BAND_HZ)
    signals[np.isnan(signals)] = 0

    complex_mv = float(np.nanmedian(heartbeats.alignment.sizes))
    # The shapes keep their true proportions: a faint one is mostly noise.
    signals[:SHAPE_COUNT] /= typical_size(signals[0], FAINTEST_SHAPE * complex_mv)
    signals[LEVEL] *= SIDE_SCALE / typical_size(signals[LEVEL], FAINTEST_LEVEL * complex_mv)
    signals[RR] *= SIDE_SCALE / typical_size(signals[RR], FAINTEST_RR_S)
    return Sources(signals, np.concatenate((growth, [0, -SIDE_SCALE])))


def typical_size(signal: FloatArray, least: float) -> float:
    """The median size outside gaps."""
    sizes = np.abs(signal[signal != 0])
    return max(float(np.median(sizes)) if len(sizes) else 0.0, least, 1e-20)


def _shapes(heartbeats: Heartbeats) -> tuple[FloatArray, FloatArray]:
    """``[shape, beat]``, and the mixture of them that is a larger complex."""
    complexes = heartbeats.complexes(-QRS_REACH_S, QRS_REACH_S)
    complexes -= complexes.mean(axis=1, keepdims=True)
    typical = np.flatnonzero(heartbeats.alignment.is_typical & np.isfinite(complexes[:, 0]))
    scatter = np.zeros((complexes.shape[1],) * 2)
    for first in range(0, len(typical), BEATS_AT_ONCE):
        # Changes from beat to beat are breathing's; the complexes differ most by posture.
        changes = np.diff(complexes[typical[first : first + BEATS_AT_ONCE + 1]], axis=0)
        changes /= np.linalg.norm(changes, axis=1, keepdims=True) + 1e-12
        scatter += changes.T @ changes
    directions = np.linalg.eigh(scatter).eigenvectors
    directions = directions[:, : -SHAPE_COUNT - 1 : -1].astype(np.float32)
    shapes = complexes @ directions
    growth = shapes[typical].sum(axis=0)
    return shapes.T, growth / (np.linalg.norm(growth) + 1e-12)


def _levels(heartbeats: Heartbeats) -> FloatArray:
    ecg = heartbeats.ecg if heartbeats.recorded is None else heartbeats.recorded
    start, stop = (round(offset_s * heartbeats.fs) for offset_s in LEVEL_WINDOW_S)
    firsts = np.rint(heartbeats.beats_s * heartbeats.fs).astype(np.int64) + start
    parts = np.split(firsts, range(BEATS_AT_ONCE, len(firsts), BEATS_AT_ONCE))
    return np.concatenate([cut_windows(ecg, part, stop - start).mean(axis=1) for part in parts])
