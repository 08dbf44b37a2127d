"""Each minute's evidence, from the classifier, the signal's quality, the rhythm and the SpO2."""

import math
from typing import Any

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.beats.quality import Quality
from analysis.beats.rhythm import Rhythm
from analysis.classifiers.prediction import Prediction
from analysis.oximetry import Oximetry
from analysis.respiration import Respiration
from analysis.scoring.minute import Evidence, Minute


def describe_minutes(
    prediction: Prediction,
    quality: Quality,
    rhythm: Rhythm,
    respiration: Respiration,
    oximetry: Oximetry | None = None,
) -> list[Minute]:
    """They are unscored until ``score_night`` has chosen a reading."""
    count = len(quality.usable)

    def column(series: FloatArray | None, digits: int) -> list[float | None]:
        values = [] if series is None else np.round(series[:count].astype(float), digits).tolist()
        return [v if math.isfinite(v) else None for v in values] + [None] * (count - len(values))

    def if_usable(series: FloatArray) -> FloatArray:
        return np.where(quality.usable[: len(series)], series[:count], np.nan)

    causes = {
        "no-signal": ~quality.has_signal,
        "poor-signal": ~quality.usable,
        "irregular-rhythm": rhythm.irregular,
        "fixed-rate": rhythm.fixed_rate,
        "fast-rate": rhythm.fast_rate,
    }
    faults = np.select(list(causes.values()), list(causes), "").tolist()
    evidence = {
        "by_heart": column(prediction.by_heart, 4),
        "with_spo2": column(prediction.with_spo2, 4),
        "by_spo2": column(prediction.by_spo2, 4),
        "sleep": column(prediction.asleep, 3),
        "asleep": column(prediction.coarse_asleep, 4),
        "present": column(quality.present_share, 3),
        "swing": column(prediction.swing, 4),
        "non_sinus": column(prediction.non_sinus, 4),
        "jitter_s": column(prediction.jitter_s, 4),
    }
    figures = {
        "heart_rate_bpm": column(quality.heart_rate_bpm, 1),
        "breaths_per_minute": column(if_usable(respiration.rate_per_minute), 1),
        "breathing_confidence": column(if_usable(respiration.confidence_per_minute), 2),
        "signal_quality": column(quality.score, 2),
    }
    if oximetry:
        evidence["spo2_valid_s"] = column(oximetry.valid_s, 0)
        evidence["hypoxaemic_s"] = column(oximetry.hypoxaemic_s, 0)
        evidence["below_88_s"] = column(oximetry.below_88_s, 0)
        evidence["spo2_step"] = column(np.full(count, oximetry.step_points), 1)
        figures["spo2_mean"] = column(oximetry.mean, 1)
        figures["spo2_lowest"] = column(oximetry.lowest, 1)
        if prediction.by_heart is None:
            figures["signal_quality"] = column(oximetry.valid_s / MINUTE_S, 2)

    def row(columns: dict[str, list[float | None]], index: int) -> dict[str, Any]:
        return {name: values[index] for name, values in columns.items()}

    return [
        Minute(
            start_s=index * MINUTE_S,
            label="unscored",
            probability=None,
            evidence=Evidence(heart_fault=faults[index] or None, **row(evidence, index)),
            **row(figures, index),
        )
        for index in range(count)
    ]
