"""A night's result from its minutes, with or without a clinician's review."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from analysis.arrays import MINUTE_S
from analysis.events import Event
from analysis.notes import Note
from analysis.scoring.calibration import Calibration, burden
from analysis.scoring.cautions import cautions
from analysis.scoring.decision import MILD_AHI, decide
from analysis.scoring.findings import Findings
from analysis.scoring.lights import is_within, reviewed_windows, within_windows
from analysis.scoring.obstacles import heart_obstacles, obstacles
from analysis.scoring.oxygen import desaturates_often, oximetry_figures
from analysis.scoring.result import (
    Ahi,
    Decision,
    HeartRate,
    Minute,
    Result,
    Severity,
    Sleep,
    Window,
)
from analysis.scoring.review import Review
from analysis.scoring.sleep import sleep_time_minutes, slept_minutes

#: Kept in the provenance. Results without it keep their AHI where the method does not apply.
RULES = 2
#: The AHI at which mild, moderate and severe begin.
SEVERITY_BOUNDS = (MILD_AHI, 15, 30)
SEVERITIES: tuple[Severity, ...] = ("none", "mild", "moderate", "severe")
_FEWEST_MINUTES_FOR_A_RATE = 10
_WITHOUT_A_NIGHT = {"little-sleep", "no-sleep-window"}


def score_night(
    minutes: Sequence[Minute],
    *,
    duration_s: float,
    notes: Sequence[Note],
    provenance: dict[str, Any],
    conditions: frozenset[str] = frozenset(),
    windows: Sequence[Window] = (),
    events: Sequence[Event] = (),
    signals_used: Sequence[str] = ("beats",),
) -> Result:
    """Without ``windows``, the whole recording is the night."""
    windows = windows or [Window(0, len(minutes) * MINUTE_S)]
    minutes = within_windows(minutes, windows)
    conditions = conditions.union(provenance.get("input", {}).get("conditions", ()))
    findings = _findings(minutes, windows, events, provenance.get("calibration"), conditions)
    in_the_way = obstacles(findings)
    decision, reasons = decide(findings, in_the_way)
    night, is_current = findings.night, "rules" in provenance
    applies = not in_the_way and _WITHOUT_A_NIGHT.isdisjoint(note.code for note in reasons)
    ahi = findings.ahi if applies or not is_current else Ahi()
    sleep_minutes = None if any(heart_obstacles(findings)) else sleep_time_minutes(night)
    # A minute has a heart rate just where its signal is usable.
    rates = [minute.heart_rate_bpm for minute in night if minute.heart_rate_bpm is not None]
    kept = [m.heart_rate_bpm for m in night if m.heart_rate_bpm and m.unscored_reason != "excluded"]
    return Result(
        decision=decision,
        reasons=tuple(reasons),
        cautions=tuple(cautions(minutes, events, conditions, provenance)),
        ahi=ahi,
        severity=_severity(ahi, decision),
        apnea_minutes_per_hour=findings.apnea_minutes_per_hour,
        duration_s=float(duration_s),
        scored_minutes=len(findings.scored),
        usable_fraction=round(len(rates) / max(len(night), 1), 3),
        heart_rate_bpm=HeartRate(round(fmean(kept), 1), min(kept), max(kept))
        if kept
        else HeartRate(),
        signals_used=tuple(signals_used),
        sleep=Sleep(sleep_minutes, tuple(windows)) if is_current else None,
        oximetry=findings.oximetry,
        minutes=tuple(minutes),
        events=tuple(events),
        notes=tuple(notes),
        provenance=provenance,
    )


def rescore(automatic: Result, review: Review) -> Result:
    """The result after a review. It needs no signal, and takes milliseconds."""
    proposed = automatic.sleep.windows if automatic.sleep else ()
    windows = reviewed_windows(proposed, review, len(automatic.minutes))
    counted = within_windows(automatic.minutes, windows) if windows else automatic.minutes
    result = score_night(
        [_marked(minute, review.labels.get(index)) for index, minute in enumerate(counted)],
        duration_s=automatic.duration_s,
        notes=automatic.notes,
        provenance=automatic.provenance,
        conditions=review.conditions,
        windows=windows,
        events=automatic.events,
        signals_used=automatic.signals_used,
    )
    return replace(result, traces=automatic.traces)


def heart_outweighs(by_heart: Result, with_spo2: Result) -> bool:
    """A flat SpO2 never overrules the heart: some patients do not desaturate."""
    if by_heart.decision != "apnea" or by_heart.ahi.estimate is None:
        return False
    is_flat = with_spo2.oximetry is None or not desaturates_often(with_spo2.oximetry)
    is_lower = (with_spo2.ahi.estimate or 0) < by_heart.ahi.estimate
    return with_spo2.decision != "apnea" or (is_flat and is_lower)


def _findings(
    minutes: Sequence[Minute],
    windows: Sequence[Window],
    events: Sequence[Event],
    stored_calibration: dict[str, Any] | None,
    conditions: frozenset[str],
) -> Findings:
    night = [minute for minute in minutes if minute.unscored_reason != "lights-on"]
    scored = [minute for minute in night if minute.label != "unscored"]
    calibration = Calibration(**stored_calibration) if stored_calibration else None
    ahi, per_hour = Ahi(), None
    if len(scored) >= _FEWEST_MINUTES_FOR_A_RATE:
        per_hour = round(60 * fmean(minute.label == "apnea" for minute in scored), 1)
        ahi = calibration.estimate(burden(scored), len(scored)) if calibration else ahi
    return Findings(
        night=night,
        scored=scored,
        slept_minutes=slept_minutes(scored),
        longest_minutes=max(sum(is_within(m.start_s, [w]) for m in scored) for w in windows),
        ahi=ahi,
        apnea_minutes_per_hour=per_hour,
        oximetry=oximetry_figures(night, [e for e in events if is_within(e.start_s, windows)]),
        calibration=calibration,
        conditions=conditions,
    )


def _marked(minute: Minute, mark: str | None) -> Minute:
    # A minute that could not be scored stays unscored, whatever range it falls in.
    if mark in (None, minute.label) or minute.label == "unscored":
        return minute
    if mark == "excluded":
        return replace(minute, label="unscored", unscored_reason="excluded", edited=True)
    return replace(minute, label="apnea" if mark == "apnea" else "normal", edited=True)


def _severity(ahi: Ahi, decision: Decision) -> Severity | None:
    if ahi.estimate is None:
        return None
    severity = SEVERITIES[bisect_right(SEVERITY_BOUNDS, ahi.estimate)]
    # "None" would reassure where the decision does not.
    return None if severity == "none" and decision != "normal" else severity
