"""A night's result from its minutes, with or without a clinician's review."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from analysis.arrays import MINUTE_S
from analysis.events import Event
from analysis.notes import Note
from analysis.scoring.cautions import cautions
from analysis.scoring.decision import decide, heart_outweighs
from analysis.scoring.figures import Ahi, HeartRate, Sleep, Window, reported_severity
from analysis.scoring.lights import reviewed_windows, within_windows
from analysis.scoring.measures import measure_night
from analysis.scoring.minute import Minute
from analysis.scoring.obstacles import heart_obstacles, obstacles
from analysis.scoring.provenance import RULES, Provenance
from analysis.scoring.readings import Reading, labelled_by
from analysis.scoring.reasons import withholds_ahi
from analysis.scoring.result import Result
from analysis.scoring.review import Review
from analysis.scoring.sleep import sleep_time_minutes


@dataclass(frozen=True, kw_only=True)
class AnalysedNight:
    """All that the analysis found. Every result still holds it, so a review needs no signal."""

    minutes: Sequence[Minute]
    duration_s: float
    provenance: Provenance
    notes: Sequence[Note] = ()
    #: The nights found in a Holter. Without any, the whole recording is the night.
    windows: Sequence[Window] = ()
    events: Sequence[Event] = ()
    signals_used: Sequence[str] = ("beats",)


def score_night(analysed: AnalysedNight, review: Review) -> Result:
    """Scores each reading that the minutes hold, and chooses among them."""
    by_reading = {
        Reading.of(signals): _score(analysed, signals, review)
        for signals in analysed.provenance.calibrations
    }
    by_heart, with_spo2 = by_reading.get(Reading.BY_HEART), by_reading.get(Reading.WITH_SPO2)
    if by_heart and with_spo2 and heart_outweighs(by_heart, with_spo2):
        return by_heart
    return with_spo2 or by_reading[Reading.BY_HEART]


def rescore(automatic: Result, review: Review) -> Result:
    """The result after a review. It needs no signal, and takes milliseconds."""
    analysed = AnalysedNight(
        minutes=automatic.minutes,
        duration_s=automatic.duration_s,
        provenance=automatic.provenance,
        notes=automatic.notes,
        windows=automatic.sleep.windows,
        events=automatic.events,
        signals_used=automatic.signals_used,
    )
    return replace(score_night(analysed, review), traces=automatic.traces)


def _score(analysed: AnalysedNight, signals: str, review: Review) -> Result:
    reading, count = Reading.of(signals), len(analysed.minutes)
    provenance = replace(
        analysed.provenance,
        rules=RULES,
        labelled_from=signals,
        heart_preferred=reading is Reading.BY_HEART and "spo2" in analysed.signals_used,
    )
    windows = reviewed_windows(analysed.windows or [Window(0, count * MINUTE_S)], review, count)
    counted = within_windows(labelled_by(reading, analysed.minutes), windows)
    minutes = [_marked(minute, review.labels.get(index)) for index, minute in enumerate(counted)]
    conditions = review.conditions | provenance.input.conditions
    measures = measure_night(
        minutes, windows, analysed.events, reading, provenance.calibration, conditions
    )
    decision, reasons = decide(measures, obstacles(measures))
    ahi, night = Ahi() if withholds_ahi(reasons) else measures.ahi, measures.night
    sleep_minutes = None if any(heart_obstacles(measures)) else sleep_time_minutes(night)
    # A minute has a heart rate just where its signal is usable.
    usable_count = sum(minute.heart_rate_bpm is not None for minute in night)
    return Result(
        decision=decision,
        reasons=tuple(reasons),
        cautions=tuple(cautions(minutes, analysed.events, conditions, provenance)),
        ahi=ahi,
        unchecked_ahi=measures.ahi,
        severity=reported_severity(ahi, decision),
        apnea_minutes_per_hour=measures.apnea_minutes_per_hour,
        duration_s=float(analysed.duration_s),
        scored_minutes=len(measures.scored),
        usable_fraction=round(usable_count / max(len(night), 1), 3),
        heart_rate_bpm=_heart_rate(night),
        signals_used=tuple(analysed.signals_used),
        sleep=Sleep(sleep_minutes, windows),
        oximetry=measures.oximetry,
        minutes=tuple(minutes),
        events=tuple(analysed.events),
        notes=tuple(analysed.notes),
        provenance=provenance,
    )


def _marked(minute: Minute, mark: str | None) -> Minute:
    # A minute that could not be scored stays unscored, whatever range it falls in.
    if mark in (None, minute.label) or minute.label == "unscored":
        return minute
    if mark == "excluded":
        return replace(minute, label="unscored", unscored_reason="excluded", edited=True)
    return replace(minute, label="apnea" if mark == "apnea" else "normal", edited=True)


def _heart_rate(night: Sequence[Minute]) -> HeartRate:
    kept = [m.heart_rate_bpm for m in night if m.heart_rate_bpm and m.unscored_reason != "excluded"]
    return HeartRate(round(fmean(kept), 1), min(kept), max(kept)) if kept else HeartRate()
