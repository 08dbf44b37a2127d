"""A night's result from its minutes, with or without a clinician's review."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from statistics import fmean

from analysis.arrays import MINUTE_S
from analysis.notes import Note
from analysis.scoring.analysed import AnalysedNight
from analysis.scoring.cautions import cautions
from analysis.scoring.choice import Judgement, judge_night
from analysis.scoring.dropped import measure_dropped
from analysis.scoring.figures import HeartRate, NightResult, Sleep, Window, reported_severity
from analysis.scoring.lights import reviewed_windows
from analysis.scoring.marks import minute_outside_the_lights, sort_events
from analysis.scoring.minute import Minute
from analysis.scoring.provenance import RULES
from analysis.scoring.reasons import shows_signs_of_apnea
from analysis.scoring.result import Result
from analysis.scoring.review import Review
from analysis.scoring.rhythm import arrhythmias, without_artefact
from analysis.scoring.vetoes import differing_nights, lost_files, omissions, vetoed


def score_night(analysed: AnalysedNight, review: Review) -> Result:
    count, source = len(analysed.minutes), analysed.provenance.input
    proposed = analysed.windows or [Window(0, count * MINUTE_S)]
    windows = reviewed_windows(proposed, review, count)
    events, dismissed = sort_events(analysed.events, analysed.minutes, review)
    judgement = judge_night(analysed, windows, events, review)
    measures = judgement.measures
    counted = {minute.start_s: minute for minute in measures.night}
    minutes = tuple(
        counted.get(minute.start_s) or minute_outside_the_lights(minute, measures.reading, review)
        for minute in analysed.minutes
    )

    dropped = measure_dropped(minutes, proposed, windows, events, dismissed, review.stated_reason)
    foreign = tuple(file.name for file in analysed.files if file.name in review.foreign_files)
    # However little was dropped, it is much if the result turns on it.
    is_normal = judgement.decision == "normal"
    if dropped and is_normal and _shows_signs_undropped(analysed, proposed, review):
        dropped = replace(dropped, is_much=True)
    omitted = tuple(omissions(lost_files(analysed.files, foreign), dropped))
    nights = [
        _one_night(vetoed(judge_night(analysed, [window], events, review), omitted), window)
        for window in windows
        if len(windows) > 1
    ]
    judgement = vetoed(judgement, (*omitted, *differing_nights(nights)))

    rhythm = arrhythmias(minutes, events, dismissed, has_ecg=source.has_ecg)
    return Result(
        decision=judgement.decision,
        reasons=judgement.reasons,
        cautions=(*cautions(judgement, source), *(Note(each.kind, each.text) for each in rhythm)),
        ahi=judgement.ahi,
        unchecked_ahi=measures.ahi,
        severity=reported_severity(judgement.ahi, judgement.decision),
        apnea_minutes_per_hour=measures.apnea_minutes_per_hour,
        duration_s=float(analysed.duration_s),
        scored_minutes=len(measures.scored),
        usable_fraction=_usable_fraction(measures.night, "beats" in analysed.signals_used),
        heart_rate_bpm=_heart_rate(without_artefact(measures.night, dismissed)),
        signals_used=tuple(analysed.signals_used),
        sleep=Sleep(judgement.sleep_minutes, windows),
        oximetry=measures.oximetry,
        nights=tuple(nights),
        dropped=dropped,
        minutes=minutes,
        events=events,
        dismissed_events=dismissed,
        notes=tuple(analysed.notes),
        files=tuple(analysed.files),
        foreign_files=foreign,
        provenance=replace(
            analysed.provenance,
            rules=RULES,
            labelled_from=judgement.signals,
            heart_preferred=judgement.heart_preferred,
        ),
    )


def rescore(automatic: Result, review: Review) -> Result:
    """The result after a review. It needs no signal, and takes milliseconds."""
    analysed = AnalysedNight(
        minutes=automatic.minutes,
        duration_s=automatic.duration_s,
        provenance=automatic.provenance,
        notes=automatic.notes,
        windows=automatic.sleep.windows,
        events=sorted(automatic.events + automatic.dismissed_events, key=attrgetter("start_s")),
        signals_used=automatic.signals_used,
        files=automatic.files,
    )
    return replace(score_night(analysed, review), traces=automatic.traces)


def _one_night(judgement: Judgement, window: Window) -> NightResult:
    oximetry = judgement.measures.oximetry
    return NightResult(
        window=window,
        decision=judgement.decision,
        reasons=judgement.reasons,
        ahi=judgement.ahi,
        severity=reported_severity(judgement.ahi, judgement.decision),
        sleep_minutes=judgement.sleep_minutes,
        scored_minutes=len(judgement.measures.scored),
        odi_4=oximetry.odi_4 if oximetry else None,
    )


def _shows_signs_undropped(
    analysed: AnalysedNight, proposed: Sequence[Window], review: Review
) -> bool:
    relabelled = {index: mark for index, mark in review.labels.items() if mark != "excluded"}
    undropped = Review(labels=relabelled, conditions=review.conditions)
    return shows_signs_of_apnea(judge_night(analysed, proposed, analysed.events, undropped).reasons)


def _usable_fraction(night: Sequence[Minute], has_heart: bool) -> float:
    if has_heart:
        usable = sum(minute.present_share for minute in night if minute.is_usable)
    else:
        usable = sum(minute.evidence.spo2_valid_s or 0 for minute in night) / MINUTE_S
    return round(usable / max(len(night), 1), 3)


def _heart_rate(minutes: Sequence[Minute]) -> HeartRate:
    rates = [minute.heart_rate_bpm for minute in minutes if minute.heart_rate_bpm]
    return HeartRate(round(fmean(rates), 1), min(rates), max(rates)) if rates else HeartRate()
