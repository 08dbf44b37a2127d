"""A night's result from its minutes, with or without a clinician's review."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from analysis.notes import Note
from analysis.scoring.calibration import Calibration, burden
from analysis.scoring.decision import MILD_AHI, Findings, decide
from analysis.scoring.result import Ahi, Decision, HeartRate, Minute, Result, Severity
from analysis.scoring.review import CONDITIONS, Review

#: The AHI at which mild, moderate and severe begin.
SEVERITY_BOUNDS = (MILD_AHI, 15, 30)
SEVERITIES: tuple[Severity, ...] = ("none", "mild", "moderate", "severe")
_FEWEST_MINUTES_FOR_A_RATE = 10


def score_night(
    minutes: Sequence[Minute],
    *,
    duration_s: float,
    notes: Sequence[Note],
    provenance: dict[str, Any],
    conditions: frozenset[str] = frozenset(),
) -> Result:
    night = [minute for minute in minutes if minute.unscored_reason != "lights-on"]
    scored = [minute for minute in night if minute.label != "unscored"]
    stored = provenance.get("calibration")
    calibration = Calibration(**stored) if stored else None

    ahi, per_hour = Ahi(), None
    if len(scored) >= _FEWEST_MINUTES_FOR_A_RATE:
        per_hour = round(60 * fmean(minute.label == "apnea" for minute in scored), 1)
        ahi = calibration.estimate(burden(scored), len(scored)) if calibration else ahi
    decision, reasons = decide(
        Findings(
            night=night,
            scored=scored,
            ahi=ahi,
            apnea_minutes_per_hour=per_hour,
            calibration=calibration,
            conditions=conditions,
        )
    )
    # A minute has a heart rate just where its signal is usable.
    rates = [minute.heart_rate_bpm for minute in night if minute.heart_rate_bpm is not None]
    kept = [m.heart_rate_bpm for m in night if m.heart_rate_bpm and m.unscored_reason != "excluded"]
    return Result(
        decision=decision,
        reasons=tuple(reasons),
        cautions=tuple(
            Note(code, condition.text)
            for code, condition in CONDITIONS.items()
            if code in conditions and not condition.invalidates
        ),
        ahi=ahi,
        severity=_severity(ahi, decision),
        apnea_minutes_per_hour=per_hour,
        duration_s=float(duration_s),
        scored_minutes=len(scored),
        usable_fraction=round(len(rates) / max(len(night), 1), 3),
        heart_rate_bpm=HeartRate(round(fmean(kept), 1), min(kept), max(kept))
        if kept
        else HeartRate(),
        minutes=tuple(minutes),
        notes=tuple(notes),
        provenance=provenance,
    )


def rescore(automatic: Result, review: Review) -> Result:
    """The result after a review. It needs no signal, and takes milliseconds."""
    return score_night(
        [_reviewed(minute, index, review) for index, minute in enumerate(automatic.minutes)],
        duration_s=automatic.duration_s,
        notes=automatic.notes,
        provenance=automatic.provenance,
        conditions=review.conditions,
    )


def _reviewed(minute: Minute, index: int, review: Review) -> Minute:
    lights_on = review.lights_on_minute
    if index < (review.lights_off_minute or 0) or (lights_on is not None and index >= lights_on):
        return replace(minute, label="unscored", unscored_reason="lights-on")
    label = review.labels.get(index)
    # A minute that could not be scored stays unscored, whatever range it falls in.
    if label is None or minute.label == "unscored":
        return minute
    if label == "excluded":
        return replace(minute, label="unscored", unscored_reason="excluded", edited=True)
    return replace(minute, label=label, edited=True)


def _severity(ahi: Ahi, decision: Decision) -> Severity | None:
    if ahi.estimate is None:
        return None
    severity = SEVERITIES[bisect_right(SEVERITY_BOUNDS, ahi.estimate)]
    # "None" would reassure where the decision does not.
    return None if severity == "none" and decision != "normal" else severity
