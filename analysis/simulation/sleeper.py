"""One simulated night, with the truth about it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, count_minutes
from analysis.simulation import physiology
from analysis.simulation.physiology import CURVE_FS, Apnea
from analysis.simulation.waveform import ecg_from_beats

NOISE_MV = 0.01
HUM_MV = 0.015
MAINS_HZ = 50.0
#: A minute with this much apnea in it is an apnea minute.
APNEA_IN_MINUTE_S = 5.0
SAMPLES_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False, kw_only=True)
class SimulatedNight:
    #: Millivolts as recorded, with wander, hum and noise.
    ecg: FloatArray
    fs: float
    beats_s: FloatArray
    #: Chest movement; up is breathing in.
    respiration: FloatArray
    respiration_fs: float
    #: Percent, at 1 Hz.
    spo2: FloatArray
    apnea_minutes: BoolArray
    apneas: tuple[Apnea, ...]
    #: The start and the stop of each waking stretch.
    awake_s: tuple[tuple[float, float], ...]

    @property
    def duration_s(self) -> float:
        return len(self.ecg) / self.fs


def simulate_night(
    *,
    hours: float = 7.0,
    fs: float = 128.0,
    apnea_fraction: float = 0.5,
    seed: int = 0,
    awake_s: Sequence[tuple[float, float]] = (),
    shape_only: bool = False,
) -> SimulatedNight:
    """A night of which about ``apnea_fraction`` lies in runs of obstructive apnea.

    The physiology depends on the seed but not on ``fs``, so one night can be had at several rates.
    From each start to each stop of ``awake_s`` the person is up, and has no apnea. With
    ``shape_only``, the heart rate and the SpO2 ignore the apneas: only the QRS shape shows them.
    """
    if not 0 <= apnea_fraction <= 1:
        raise ValueError(f"The fraction of apnea must be from 0 to 1, not {apnea_fraction}.")
    duration_s = round(hours * 3600)
    if duration_s < 1 or fs <= 0:
        raise ValueError(f"Cannot simulate {hours} hours at {fs} Hz: both must be positive.")
    rng = np.random.default_rng(seed)
    times_s = np.arange(round(duration_s * CURVE_FS)) / CURVE_FS
    apneas = physiology.plan_apneas(duration_s, apnea_fraction, rng)
    if shape_only:
        # Runs come at like hours of every night, and the heart tells the hour by its sleep cycles.
        apneas = physiology.rotated(apneas, rng.uniform(0, duration_s), duration_s)
    apneas = [a for a in apneas if not any(a.start_s < to and a.stop_s > at for at, to in awake_s)]
    free = physiology.simulate_breathing(times_s, rng)
    breathing = physiology.obstruct(times_s, free, apneas)
    felt, pacing = ([], free) if shape_only else (apneas, breathing)
    activity_bpm = physiology.waking_weight(times_s, awake_s)
    if awake_s:
        # From a stream of its own, so that waking leaves the rest of the night as it is.
        activity_bpm *= physiology.simulate_activity(times_s, np.random.default_rng([seed, 1]))
    beats_s = physiology.simulate_beats(times_s, pacing, felt, activity_bpm, rng)
    volume = np.interp(beats_s, times_s, physiology.simulate_modulation(times_s, breathing, apneas))
    ecg = ecg_from_beats(beats_s, fs, duration_s, breathing=volume, noise_mv=NOISE_MV, seed=seed)
    wander_mv = 0.03 * breathing + 0.08 * physiology.drift(times_s, 30, rng)
    _add_wander_and_hum(ecg, fs, times_s, wander_mv)
    return SimulatedNight(
        ecg=ecg,
        fs=float(fs),
        beats_s=beats_s,
        respiration=breathing,
        respiration_fs=CURVE_FS,
        spo2=physiology.simulate_spo2(duration_s, felt, rng),
        apnea_minutes=_label_minutes(apneas, duration_s),
        apneas=tuple(apneas),
        awake_s=tuple(awake_s),
    )


def _add_wander_and_hum(
    ecg: FloatArray, fs: float, wander_times_s: FloatArray, wander_mv: FloatArray
) -> None:
    for start in range(0, len(ecg), SAMPLES_AT_ONCE):
        part = ecg[start : start + SAMPLES_AT_ONCE]
        times_s = (start + np.arange(len(part))) / fs
        part += np.interp(times_s, wander_times_s, wander_mv)
        # A recorder's anti-alias filter takes out hum that it cannot sample.
        if fs > 2 * MAINS_HZ:
            part += HUM_MV * np.sin(2 * np.pi * MAINS_HZ * times_s)


def _label_minutes(apneas: list[Apnea], duration_s: float) -> BoolArray:
    in_apnea = np.zeros(count_minutes(duration_s) * MINUTE_S, dtype=bool)
    for apnea in apneas:
        in_apnea[round(apnea.start_s) : round(apnea.stop_s)] = True
    return np.asarray(in_apnea.reshape(-1, MINUTE_S).sum(axis=1) >= APNEA_IN_MINUTE_S)
