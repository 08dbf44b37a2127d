"""Recordings that hold both an ECG and measured breathing."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import resample_poly

from analysis.arrays import MINUTE_S, FloatArray, bridge_gaps
from analysis.recording import RecordingError
from analysis.respiration.breathing import EDR_FS
from analysis.respiration.rates import breath_counting

_LOWEST_RATE_HZ = 50
ECG_NAMES = ("II", "ECG")
#: An EDR follows the chest's volume, so a belt is preferred to the flow at the nose.
BREATHING_NAMES = ("sum", "chest", "abdom", "resp")


@dataclass(frozen=True, eq=False)
class BreathingRecord:
    person: str
    ecg: FloatArray
    fs: float
    #: At EDR_FS.
    breathing: FloatArray
    #: For each whole minute: from the marked breaths, or else counted in ``breathing``.
    rate: FloatArray


def read_record(header: Path, speed: float = 1) -> BreathingRecord:
    """``speed`` plays it so many times faster."""
    stem = str(header.with_suffix(""))
    record = wfdb.rdrecord(stem)
    names = [name.strip(", ") for name in record.sig_name]
    leads = [i for i, name in enumerate(names) if name in ECG_NAMES]
    belts = [i for word in BREATHING_NAMES for i, name in enumerate(names) if word in name.lower()]
    if not leads or not belts:
        raise RecordingError(
            f"{header.name} needs an ECG and a respiration signal; it has {names}."
        )
    fs, ecg = record.fs * speed, record.p_signal[:, leads[0]]
    ratio = Fraction(EDR_FS / fs).limit_denominator(1000)
    breathing = resample_poly(
        bridge_gaps(record.p_signal[:, belts[0]]), *ratio.as_integer_ratio(), padtype="line"
    )
    minute_count = int(record.sig_len / fs / MINUTE_S)
    if header.with_suffix(".breath").exists():
        rate = _marked_rate(wfdb.rdann(stem, "breath"), fs, minute_count)
    else:
        rate = breath_counting.estimate(breathing, minute_count)
    person = _person(header.stem, record.comments)
    # A slowed record's rate can fall under what the chain takes.
    factor = math.ceil(_LOWEST_RATE_HZ / fs)
    return BreathingRecord(
        person, resample_poly(ecg, factor, 1, padtype="line"), fs * factor, breathing, rate
    )


def _marked_rate(marks: wfdb.Annotation, fs: float, minute_count: int) -> FloatArray:
    """The mean over the annotators of 60 s over the mean time between their marks."""
    times_s, annotators = marks.sample / fs, np.array(marks.aux_note)
    rates = np.full(minute_count, np.nan)
    for minute in range(minute_count):
        inside = times_s // MINUTE_S == minute
        series = [times_s[inside & (annotators == name)] for name in np.unique(annotators)]
        each = [MINUTE_S / np.diff(breaths_s).mean() for breaths_s in series if len(breaths_s) > 1]
        if each:
            rates[minute] = np.mean(each)
    return rates


def _person(record_name: str, comments: list[str]) -> str:
    """BIDMC names its patient in a comment; slp01a and slp01b are one sleeper."""
    patient = re.search(r"matched/(s\d+)", " ".join(comments))
    return patient[1] if patient else re.sub(r"(?<=\d)[a-z]$", "", record_name)
