"""Breathing, heart rate and oxygen saturation through a night with runs of apnea."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray

#: Rate of every curve here.
CURVE_FS = 16.0
SLEEP_CYCLE_S = 90 * MINUTE_S
#: Apneas come in runs, such as while the sleeper lies supine. About one run in this time.
RUN_SPACING_S = 85 * MINUTE_S
#: Blood takes this long from the lungs to the finger.
CIRCULATION_S = 18.0
# Sizes in beats a minute, and periods in seconds.
_ACTIVITY_SWINGS = ((6, 1200), (4, 240), (2, 12))


class Apnea(NamedTuple):
    start_s: float
    stop_s: float
    #: How strongly the body answers; 1 is typical.
    strength: float


def plan_apneas(duration_s: float, fraction: float, rng: np.random.Generator) -> list[Apnea]:
    """Runs that fill ``fraction`` of the night with one apnea every 45 to 70 s."""
    run_count = max(1, round(duration_s / RUN_SPACING_S))
    runs_s = rng.dirichlet(np.full(run_count, 6.0)) * duration_s * fraction
    rests_s = rng.dirichlet(np.full(run_count + 1, 6.0)) * duration_s * (1 - fraction)
    apneas = []
    for stop_s, run_s in zip(np.cumsum(runs_s + rests_s[:-1]), runs_s, strict=True):
        time_s, typical_cycle_s = stop_s - run_s, rng.uniform(50, 62)
        while time_s + 20 < stop_s:
            cycle_s = typical_cycle_s * rng.uniform(0.88, 1.12)
            end_s = min(time_s + cycle_s * rng.uniform(0.48, 0.62), stop_s)
            apneas.append(Apnea(time_s, end_s, rng.uniform(0.75, 1.25)))
            time_s += cycle_s
    return apneas


def rotated(apneas: list[Apnea], by_s: float, duration_s: float) -> list[Apnea]:
    """Later by so much, and from the night's end round to its start. None is cut in two."""
    moved = [
        Apnea((a.start_s + by_s) % duration_s, (a.stop_s + by_s) % duration_s, a.strength)
        for a in apneas
    ]
    return sorted(apnea for apnea in moved if apnea.start_s < apnea.stop_s)


def rem_weight(times_s: FloatArray) -> FloatArray:
    """Near 1 in the REM sleep that ends each cycle, near 0 in the deep sleep that begins it."""
    return (0.5 - 0.5 * np.sin(2 * np.pi * times_s / SLEEP_CYCLE_S + 0.5)) ** 3


def drift(times_s: FloatArray, period_s: float, rng: np.random.Generator) -> FloatArray:
    """Smooth noise of about unit variance that takes about ``period_s`` to swing."""
    position = times_s * 2 / period_s
    knots = rng.standard_normal(int(position.max(initial=0)) + 2)
    index = position.astype(np.int64)
    part = position - index
    return knots[index] + (knots[index + 1] - knots[index]) * part**2 * (3 - 2 * part)


def waking_weight(times_s: FloatArray, awake_s: Sequence[tuple[float, float]]) -> FloatArray:
    """1 while awake and 0 in sleep, with a minute between."""
    weight = np.zeros(len(times_s))
    for start_s, stop_s in awake_s:
        inside_s = np.minimum(times_s - start_s, stop_s - times_s)
        weight = np.maximum(weight, np.clip(0.5 + inside_s / MINUTE_S, 0, 1))
    return weight


def simulate_activity(times_s: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The beats a minute that being up and about adds, at no steady period."""
    swings = sum(size * drift(times_s, period_s, rng) for size, period_s in _ACTIVITY_SWINGS)
    return np.maximum(20 + swings, 0)


def simulate_breathing(times_s: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Chest movement without apnea, -1 to 1 at rest."""
    rem = rem_weight(times_s)
    per_minute = (
        rng.uniform(13, 16)
        + 0.7 * drift(times_s, 900, rng)
        + (0.4 + 0.9 * rem) * drift(times_s, 20, rng)
    )
    phase = 2 * np.pi * np.cumsum(per_minute) / MINUTE_S / CURVE_FS
    depth = 1 + (0.06 + 0.1 * rem) * drift(times_s, 25, rng)
    # Breathing in is quicker than breathing out.
    return depth * np.sin(phase + 0.25 * np.sin(phase))


def obstruct(times_s: FloatArray, breathing: FloatArray, apneas: list[Apnea]) -> FloatArray:
    """Faint in an apnea, then a few deep breaths."""
    return breathing * (1 + _responses(times_s, apneas, onset=-0.85, end=-0.72, peak=0.9, rise_s=4))


def simulate_modulation(
    times_s: FloatArray, breathing: FloatArray, apneas: list[Apnea]
) -> FloatArray:
    """What modulates the ECG: each breath, and the heart's filling as it slows in an apnea."""
    return breathing + _responses(times_s, apneas, onset=0, end=1.0, peak=-0.9, rise_s=6)


def simulate_beats(
    times_s: FloatArray,
    breathing: FloatArray,
    apneas: list[Apnea],
    activity_bpm: FloatArray,
    rng: np.random.Generator,
) -> FloatArray:
    """Beat times: the heart beats whenever the integral of its rate passes a whole number."""
    rem = rem_weight(times_s)
    mayer_phase = 2 * np.pi * 0.095 * times_s + 2 * drift(times_s, 60, rng)
    rate_bpm = (
        rng.uniform(58, 66)
        + activity_bpm
        + 5 * rem
        + 1.5 * drift(times_s, 1500, rng)
        + (0.4 + 1.2 * rem) * drift(times_s, 170, rng)
        + (0.6 + 0.8 * rem) * np.sin(mayer_phase)
        + 0.5 * drift(times_s, 3, rng)
        + 1.2 * drift(times_s, 45, rng)
        + (2.4 - 0.9 * rem) * breathing
        + _responses(times_s, apneas, onset=-2, end=-7, peak=14, rise_s=6)
    )
    cycles = np.cumsum(rate_bpm) / MINUTE_S / CURVE_FS
    return np.interp(np.arange(0.5, cycles.max(initial=0)), cycles, times_s)


def simulate_spo2(duration_s: float, apneas: list[Apnea], rng: np.random.Generator) -> FloatArray:
    """Percent, once a second. It falls through each apnea and recovers, both with a delay."""
    times_s = np.arange(int(duration_s), dtype=float)
    spo2 = 96.3 + 0.4 * drift(times_s, 400, rng)
    for start_s, stop_s, strength in apneas:
        knots_s = np.array([start_s, (start_s + stop_s) / 2, stop_s, stop_s + 14]) + CIRCULATION_S
        part = slice(*np.searchsorted(times_s, knots_s[[0, -1]]))
        fall = 0.27 * (stop_s - start_s) * strength
        spo2[part] -= np.interp(times_s[part], knots_s, [0, 0.35 * fall, fall, 0])
    return np.round(spo2)


def _responses(
    times_s: FloatArray,
    apneas: list[Apnea],
    *,
    onset: float,
    end: float,
    peak: float,
    rise_s: float,
) -> FloatArray:
    """A curve from ``onset`` to ``end`` in each apnea, with a ``peak`` at the arousal after it."""
    curve = np.zeros(len(times_s))
    for start_s, stop_s, strength in apneas:
        knots_s = [start_s - 3, start_s + 2, stop_s - 1, stop_s + rise_s, stop_s + 12, stop_s + 21]
        part = slice(*np.searchsorted(times_s, [knots_s[0], knots_s[-1]]))
        levels = [0, onset, end, peak * strength, 0.6 * peak * strength, 0]
        curve[part] += np.interp(times_s[part], knots_s, levels)
    return curve
