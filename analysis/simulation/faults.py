"""What devices do to beats and to SpO2, for training on spoilt nights and for measuring on them.

A fault takes a series and a generator, and then its strength. It leaves its input as it is.
"""

import math

import numpy as np
from numpy.random import Generator

from analysis.arrays import BoolArray, FloatArray

# An ectopic beat comes this far through its interval, and the sinus node keeps its own time.
_PREMATURITY = (0.55, 0.8)


def with_regular_gaps(
    beats_s: FloatArray, random: Generator, gap_s: float, period_s: float = 33
) -> FloatArray:
    """As from a strap that stops measuring while it sends."""
    return beats_s[(beats_s + random.uniform(0, period_s)) % period_s >= gap_s]


def with_random_gaps(
    beats_s: FloatArray, random: Generator, share: float, gap_s: float = 6
) -> FloatArray:
    """As from a radio that drops packets of ``gap_s``."""
    return beats_s[~in_random_spans(beats_s, random, share, gap_s)]


def with_jitter(beats_s: FloatArray, random: Generator, spread_s: float) -> FloatArray:
    """As from a pulse wave, which times a beat far less sharply than an R peak does."""
    return np.sort(np.abs(beats_s + random.normal(0, spread_s, len(beats_s))))


def with_missed_beats(beats_s: FloatArray, random: Generator, share: float) -> FloatArray:
    return beats_s[random.random(len(beats_s)) >= share]


def with_extra_beats(beats_s: FloatArray, random: Generator, share: float) -> FloatArray:
    """As from a detector that takes a T wave or noise for a beat."""
    before = np.flatnonzero(random.random(len(beats_s[1:])) < share)
    extra_s = beats_s[before] + np.diff(beats_s)[before] * random.uniform(0.25, 0.75, len(before))
    return np.sort(np.concatenate((beats_s, extra_s)))


def with_ectopy(beats_s: FloatArray, random: Generator, share: float) -> FloatArray:
    """Premature beats, each with its full compensatory pause."""
    before = np.flatnonzero(random.random(len(beats_s[1:])) < share)
    early_s = np.diff(beats_s)[before] * random.uniform(*_PREMATURITY, len(before))
    moved_s = beats_s.copy()
    moved_s[before + 1] = beats_s[before] + early_s
    return moved_s


def with_coarse_steps(
    percent: FloatArray, random: Generator, held_s: int, step_points: int = 1
) -> FloatArray:
    """SpO2 at 1 Hz, as from an oximeter that stores a rounded reading every few seconds."""
    seconds = np.arange(len(percent))
    last_reading = np.maximum(seconds - (seconds + random.integers(held_s)) % held_s, 0)
    return np.round(percent[last_reading] / step_points) * step_points


def with_dropouts(
    percent: FloatArray, random: Generator, share: float, dropout_s: float = 30
) -> FloatArray:
    """SpO2 at 1 Hz, as from a probe that keeps losing the finger."""
    is_lost = in_random_spans(np.arange(len(percent), dtype=float), random, share, dropout_s)
    return np.where(is_lost, np.nan, percent)


def in_random_spans(
    times_s: FloatArray, random: Generator, share: float, span_s: float
) -> BoolArray:
    """Time is cut into spans, and each is chosen with the probability ``share``."""
    is_chosen = random.random(math.floor(times_s.max(initial=0) / span_s) + 1) < share
    return is_chosen[(times_s / span_s).astype(int)]
