"""The first half of the chain, which training shares with ``analyze``."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.baseline import clean_ecg
from analysis.beats import detect_beats
from analysis.beats.quality import Quality, assess_quality
from analysis.beats.rhythm import Rhythm, assess_rhythm
from analysis.features.night import NightSignals
from analysis.oximetry import valid_spo2
from analysis.recording import Recording
from analysis.threads import one_blas_thread


class PreparedNight(NamedTuple):
    night: NightSignals
    quality: Quality
    rhythm: Rhythm


@one_blas_thread()
def prepare_night(
    recording: Recording,
    baseline: str = "default",
    detector: str = "default",
    on_stage: Callable[[str], None] = lambda stage: None,
) -> PreparedNight:
    """Clean the ECG, find its beats, and judge each minute's signal and rhythm.

    An oximeter alone gives a night without beats, in which no minute is usable.
    """
    if recording.ecg is not None:
        on_stage("cleaning")
        ecg = clean_ecg(recording.ecg, recording.fs, baseline)
        on_stage("beats")
        beats_s = detect_beats(ecg, recording.fs, detector)
    else:
        ecg, beats_s = None, np.zeros(0) if recording.beats_s is None else recording.beats_s
    quality = assess_quality(recording, ecg, beats_s)
    rhythm = assess_rhythm(beats_s, quality.usable)
    night = NightSignals(
        beats_s=beats_s,
        has_heart=recording.has_heart,
        usable=quality.usable,
        ecg=ecg,
        recorded=recording.ecg,
        fs=recording.fs,
        spo2=_valid_spo2(recording, len(quality.usable)),
        read_sensors=recording.read_sensors,
    )
    return PreparedNight(night, quality, rhythm)


def _valid_spo2(recording: Recording, minute_count: int) -> FloatArray | None:
    if recording.spo2 is None:
        return None
    spo2 = valid_spo2(recording.spo2, recording.spo2_fs, minute_count * MINUTE_S)
    return spo2 if np.isfinite(spo2).any() else None
