"""The figures beside a verdict, in words: one source for the page, the PDF and the command line."""

from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from analysis.scoring import SEVERITIES, SEVERITY_BOUNDS, UNSCORED_REASONS, Result
from analysis.scoring.calibration import ENOUGH_MINUTES
from apnea_web.reports.clock import NightClock, dark_windows, format_duration, is_all_dark
from apnea_web.reports.oximetry_figures import oximetry_figures, oximetry_note
from apnea_web.reports.wording import Figure
from apnea_web.studies.verdict import Verdict, shown_breathing_rates, whole

# The four bands of the severity scale are drawn equally wide.
_SCALE_AHI = (0, *SEVERITY_BOUNDS, 90)
_QUALITY_FROM_USABLE = {"Good": 0.9, "Fair": 0.7, "Poor": 0.0}
_FEWEST_BREATHING_MINUTES = 30


class Band(NamedTuple):
    name: str
    from_ahi: int


@dataclass(frozen=True)
class Scale:
    """Places along the severity scale, in percent."""

    low: float
    width: float
    #: None where the estimate may not be marked.
    at: float | None
    bands: tuple[Band, ...] = tuple(map(Band, map(str.capitalize, SEVERITIES), _SCALE_AHI))


@dataclass(frozen=True)
class KeyFigures:
    #: None without an AHI.
    scale: Scale | None
    #: Empty with an AHI.
    why_no_ahi: str
    night: list[Figure]
    #: Empty without an oximeter.
    oximetry: list[Figure]
    #: How much of the night the oximeter covers, or why there are no figures.
    oximetry_note: str
    further: list[Figure]
    #: Whether enough was scored, and why the rest was not.
    adequacy: str


def key_figures(result: Result, verdict: Verdict, *, are_lights_set: bool) -> KeyFigures:
    """``are_lights_set`` tells a reviewer's lights from those that were found."""
    return KeyFigures(
        scale=_scale(verdict),
        why_no_ahi=_why_no_ahi(result, verdict),
        night=[_lights(result, are_lights_set), _sleep(result), *_signal(result)],
        oximetry=oximetry_figures(result),
        oximetry_note=oximetry_note(result),
        further=_further(result, verdict),
        adequacy=" ".join(filter(None, (_length(result, verdict), _unscored(result)))),
    )


def are_labels_evidence(result: Result, verdict: Verdict) -> bool:
    """False where they come from a heart or a night that the method does not apply to."""
    return verdict.applies or result.provenance.labelled_from == "spo2"


def _why_no_ahi(result: Result, verdict: Verdict) -> str:
    # Where the result rests on the oximeter, a reason says so already.
    is_told = not result.has_heart or (result.decision == "apnea" and not verdict.applies)
    if verdict.interval or is_told:
        return ""
    if not verdict.applies:
        return "No AHI can be estimated from this recording."
    return "No AHI is given, because this model is not calibrated to estimate one."


def _scale(verdict: Verdict) -> Scale | None:
    def place(ahi: float) -> float:
        return round(float(np.interp(ahi, _SCALE_AHI, range(0, 101, 25))), 1)

    if verdict.interval is None:
        return None
    low, high = map(place, verdict.interval)
    return Scale(low, round(high - low, 1), None if verdict.point is None else place(verdict.point))


def _lights(result: Result, are_set: bool) -> Figure:
    windows, clock = dark_windows(result), NightClock.of(result)
    if not windows:
        return Figure("Lights off to on", "No night found")
    if not are_set and is_all_dark(result):
        return Figure("Lights off to on", "Not set", "all of it counts")
    source = "set in review" if are_set else "estimated"
    if len(windows) > 1:
        return Figure("Lights off to on", f"{len(windows)} nights", source)
    times = clock.between(windows[0].start_s, windows[0].end_s)
    return Figure(
        "Lights off to on", times, source if clock.start_time else f"elapsed time, {source}"
    )


def _sleep(result: Result) -> Figure:
    if result.sleep.minutes is None:
        return Figure("Sleep time", "Not known")
    about = format_duration(result.sleep.minutes)
    source = "in all nights together" if result.nights else "estimated from the heart"
    return Figure("Sleep time", f"about {about}", source)


def _signal(result: Result) -> list[Figure]:
    # Both count a last, part minute, so the first never exceeds the second.
    scored, recorded = map(format_duration, (result.scored_minutes, len(result.minutes)))
    figures = [Figure("Time scored", scored, f"of {recorded} recorded")]
    if result.has_heart:
        # Rounded down, so that 100% means all of it.
        usable = int(round(100 * result.usable_fraction, 1)) / 100
        quality = next(word for word, least in _QUALITY_FROM_USABLE.items() if usable >= least)
        figures.append(Figure("Heart signal", quality, f"{usable:.0%} present and usable"))
    return figures


def _further(result: Result, verdict: Verdict) -> list[Figure]:
    figures, rate = [], result.heart_rate_bpm
    if are_labels_evidence(result, verdict) and result.apnea_minutes_per_hour is not None:
        count = sum(minute.label == "apnea" for minute in result.minutes)
        per_hour = whole(result.apnea_minutes_per_hour) or "under 1"
        told = (f"{count} in all", f"{per_hour} an hour") if count else ("None", "")
        figures.append(Figure("Apnea minutes", *told))
    if rate.mean and rate.lowest and rate.highest:
        extremes = f"lowest {whole(rate.lowest)}, highest {whole(rate.highest)}"
        figures.append(Figure("Mean heart rate", f"{whole(rate.mean)} bpm", extremes))
    breaths = [
        per_minute
        for per_minute, minute in zip(shown_breathing_rates(result), result.minutes, strict=True)
        if per_minute and minute.label != "unscored"
    ]
    if len(breaths) >= _FEWEST_BREATHING_MINUTES:
        typical = f"{whole(median(breaths))} a minute"
        figures.append(Figure("Breathing rate", typical, "median, from the ECG"))
    return figures


def _length(result: Result, verdict: Verdict) -> str:
    """Says nothing where the length is not what limits the result."""
    if result.scored_minutes < ENOUGH_MINUTES:
        short = "Not adequate to rule out apnea: less than 4 hours could be scored."
        return "" if result.decision == "apnea" else short
    is_whole = verdict.applies and not (result.dropped and result.dropped.is_much)
    return "Adequate length: 4 hours or more could be scored." if is_whole else ""


def _unscored(result: Result) -> str:
    lost = Counter(minute.unscored_reason for minute in result.minutes if minute.unscored_reason)
    causes = "; ".join(
        f"{format_duration(count)}, {UNSCORED_REASONS[code][0].lower()}{UNSCORED_REASONS[code][1:]}"
        for code, count in lost.most_common()
    )
    return f"Not scored: {causes}." if causes else ""
