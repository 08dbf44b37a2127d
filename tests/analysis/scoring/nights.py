"""Nights made of alike minutes, with figures that can be worked by hand."""

import re
from dataclasses import asdict, replace

from analysis.events import Event
from analysis.scoring import RULES, Minute, score_night
from analysis.scoring.calibration import Calibration

#: The estimate is 100 times the probability, less 5.
CALIBRATION = Calibration(
    floor=0.05,
    events_per_hour=100,
    exponent=1,
    below=1,
    above=2,
    normal_below=0.09,
    least_swing=0.01,
)
LENIENT = replace(CALIBRATION, normal_below=1)


def minutes(count=400, probability=0.05, asleep=1.0, spo2=None, **evidence):
    if spo2:
        evidence = {"spo2_valid_s": 60, "hypoxaemic_s": 60 * (spo2 < 90)} | evidence
    minute = Minute(
        start_s=0,
        label="apnea" if probability > 0.5 else "normal",
        probability=probability,
        heart_rate_bpm=60,
        asleep=asleep,
        spo2_mean=spo2,
        spo2_lowest=spo2,
        evidence={"swing": 0.03, "non_sinus": 0.0} | evidence,
    )
    return [minute] * count


def unscored(count, reason="no-signal", **others):
    (minute,) = minutes(1, asleep=None, **others)
    rate_bpm = None if reason.endswith("signal") else 60
    lost = replace(
        minute, label="unscored", probability=None, unscored_reason=reason, heart_rate_bpm=rate_bpm
    )
    return [lost] * count


def falls(count, depth=4):
    return [Event("desaturation", 20 * index, 20 * index + 15, depth) for index in range(count)]


def night(*parts, calibration=CALIBRATION, released=False, provenance=None, **options):
    rows = [minute for part in parts or [minutes()] for minute in part]
    stored = {"calibration": calibration and asdict(calibration)} | (provenance or {})
    return score_night(
        [replace(minute, start_s=60 * index) for index, minute in enumerate(rows)],
        duration_s=60 * len(rows),
        notes=(),
        provenance=stored if released else stored | {"rules": RULES},
        **options,
    )


def said(result):
    for note in (*result.reasons, *result.cautions):
        assert re.fullmatch(r"[A-Z0-9].*\.", note.text), "Each is told in sentences."
        assert "None" not in note.text
    return " ".join([result.decision, *(reason.code for reason in result.reasons)])
