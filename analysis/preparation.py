"""The first half of the chain, which training shares with ``analyze``."""

from collections.abc import Callable
from typing import NamedTuple

from analysis.baseline import clean_ecg
from analysis.beats import detect_beats
from analysis.beats.quality import Quality, assess_quality
from analysis.beats.rhythm import Rhythm, assess_rhythm
from analysis.features.night import Night
from analysis.recording import Recording


class PreparedNight(NamedTuple):
    night: Night
    quality: Quality
    rhythm: Rhythm


def prepare_night(
    recording: Recording,
    baseline: str = "default",
    detector: str = "default",
    on_stage: Callable[[str], None] = lambda stage: None,
) -> PreparedNight:
    """Clean the ECG, find its beats, and judge each minute's signal and rhythm."""
    if recording.ecg is not None:
        on_stage("cleaning")
        ecg = clean_ecg(recording.ecg, recording.fs, baseline)
        on_stage("beats")
        beats_s = detect_beats(ecg, recording.fs, detector)
    elif recording.beats_s is not None:
        ecg, beats_s = None, recording.beats_s
    else:
        raise ValueError("The recording holds neither an ECG nor beats.")
    quality = assess_quality(recording, ecg, beats_s)
    rhythm = assess_rhythm(beats_s, quality.usable)
    night = Night(
        beats_s=beats_s,
        usable=quality.usable,
        ecg=ecg,
        fs=recording.fs,
        read_sensors=recording.read_sensors,
    )
    return PreparedNight(night, quality, rhythm)
