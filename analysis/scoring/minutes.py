"""Each minute's label, from the classifier, the signal's quality and the rhythm."""

import math

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.beats.quality import Quality
from analysis.beats.rhythm import Rhythm
from analysis.classifiers.prediction import Prediction
from analysis.oximetry import Oximetry
from analysis.respiration import Respiration
from analysis.scoring.result import Label, Minute


def label_minutes(
    prediction: Prediction,
    quality: Quality,
    rhythm: Rhythm,
    respiration: Respiration,
    oximetry: Oximetry | None = None,
) -> tuple[Minute, ...]:
    causes = {
        "no-signal": ~quality.has_signal,
        "poor-signal": ~quality.usable,
        "irregular-rhythm": rhythm.irregular,
        "fixed-rate": rhythm.fixed_rate,
        "fast-rate": rhythm.fast_rate,
    }
    reasons = np.select(list(causes.values()), list(causes), "")
    reasons[(reasons == "") & np.isnan(prediction.probability)] = "poor-signal"
    evidence = dict(prediction.evidence)
    if oximetry:
        evidence |= {"spo2_valid_s": oximetry.valid_s, "hypoxaemic_s": oximetry.hypoxaemic_s}

    minutes = []
    for index, reason in enumerate(reasons.tolist()):
        label: Label = "apnea" if prediction.is_apnea[index] else "normal"
        breathes = bool(quality.usable[index])
        minutes.append(
            Minute(
                start_s=index * MINUTE_S,
                label="unscored" if reason else label,
                probability=None if reason else _at(prediction.probability, index, 4),
                unscored_reason=reason or None,
                heart_rate_bpm=_at(quality.heart_rate_bpm, index, 1),
                breaths_per_minute=_at(respiration.rate_per_minute, index, 1) if breathes else None,
                breathing_confidence=(
                    _at(respiration.confidence_per_minute, index, 2) if breathes else None
                ),
                signal_quality=_at(quality.score, index, 2),
                asleep=None if reason else _at(prediction.asleep, index, 3),
                spo2_mean=_at(oximetry.mean, index, 1) if oximetry else None,
                spo2_lowest=_at(oximetry.lowest, index, 1) if oximetry else None,
                evidence={name: _at(series, index, 4) for name, series in evidence.items()},
            )
        )
    return tuple(minutes)


def _at(series: FloatArray | None, index: int, digits: int) -> float | None:
    if series is None or index >= len(series) or not math.isfinite(series[index]):
        return None
    return round(float(series[index]), digits)
