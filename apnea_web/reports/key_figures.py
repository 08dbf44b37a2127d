"""The figures beside a verdict, in words: one source for the page, the PDF and the command line."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.notes import Note
from analysis.scoring import SEVERITY_BOUNDS, UNSCORED_REASONS, Result
from analysis.scoring.calibration import ENOUGH_MINUTES
from apnea_web.reports.clock import NightClock, dark_windows, format_duration, is_all_dark
from apnea_web.studies.verdict import Verdict, whole

# The four bands of the severity scale are drawn equally wide.
_SCALE_AHI = (0, *SEVERITY_BOUNDS, 90)
_BAND_NAMES = ("None", "Mild", "Moderate", "Severe")
_SPO2_FLOOR = 70
_QUALITY_FROM_USABLE = {"Good": 0.9, "Fair": 0.7, "Poor": 0.0}


class Figure(NamedTuple):
    title: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Scale:
    """Places along the severity scale, in percent."""

    low: float
    width: float
    #: None where the estimate may not be marked.
    at: float | None
    #: Each one's name and the AHI at which it begins.
    bands: tuple[tuple[str, int], ...] = tuple(zip(_BAND_NAMES, _SCALE_AHI, strict=False))


@dataclass(frozen=True)
class KeyFigures:
    #: The interval, or why there is no AHI.
    ahi_detail: str
    #: None without an AHI.
    scale: Scale | None
    cautions: tuple[Note, ...]
    night: list[Figure]
    #: Empty without an oximeter.
    oximetry: list[Figure]
    heart: list[Figure]
    #: Whether enough was scored, and why the rest was not.
    adequacy: str


def key_figures(result: Result, verdict: Verdict, *, are_lights_set: bool) -> KeyFigures:
    """``are_lights_set`` tells a reviewer's lights from those that were found."""
    return KeyFigures(
        ahi_detail=_ahi_detail(verdict),
        scale=_scale(verdict),
        cautions=result.cautions,
        night=[_lights(result, are_lights_set), _sleep(result), *_signal(result)],
        oximetry=_oximetry(result),
        heart=_heart(result, verdict),
        adequacy=_adequacy(result),
    )


def spo2_floor(lowest: float) -> int:
    """Where a plot of SpO2 begins: on one scale, lowered only so that no fall is cut off."""
    return min(_SPO2_FLOOR, int(lowest // 10 * 10))


def _ahi_detail(verdict: Verdict) -> str:
    if verdict.interval:
        return "90% interval {} to {} events an hour".format(*verdict.interval)
    if not verdict.applies:
        return "No AHI and no severity: the heart cannot tell them in this recording."
    return "No AHI and no severity: this model is not calibrated to give them."


def _scale(verdict: Verdict) -> Scale | None:
    def place(ahi: float) -> float:
        return round(float(np.interp(ahi, _SCALE_AHI, range(0, 101, 25))), 1)

    if verdict.interval is None:
        return None
    low, high = map(place, verdict.interval)
    # "Under 5" is no point on the scale.
    point = verdict.point if (verdict.point or 0) >= SEVERITY_BOUNDS[0] else None
    return Scale(low, round(high - low, 1), None if point is None else place(point))


def _lights(result: Result, are_set: bool) -> Figure:
    windows, clock = dark_windows(result), NightClock.of(result)
    if not windows:
        return Figure("Lights off to on", "No night found")
    if not are_set and is_all_dark(result):
        return Figure("Lights off to on", "Not set", "the whole recording counts")
    source = "set in review" if are_set else "estimated"
    times = "; ".join(clock.between(window.start_s, window.end_s) for window in windows)
    if len(windows) > 1:
        return Figure("Lights off to on", f"{len(windows)} nights", f"{source}: {times}")
    return Figure(
        "Lights off to on", times, source if clock.start_time else f"elapsed time, {source}"
    )


def _sleep(result: Result) -> Figure:
    if result.sleep is None or result.sleep.minutes is None:
        return Figure("Sleep time", "Not known")
    # The estimate errs by tens of minutes.
    about = format_duration(whole(result.sleep.minutes / 10) * 10)
    return Figure("Sleep time", f"about {about}", "estimated from the heart")


def _signal(result: Result) -> list[Figure]:
    usable = result.usable_fraction
    quality = next(word for word, least in _QUALITY_FROM_USABLE.items() if usable >= least)
    # Both count a last, part minute, so the first never exceeds the second.
    recorded = format_duration(len(result.minutes))
    return [
        Figure("Time scored", format_duration(result.scored_minutes), f"of {recorded} recorded"),
        Figure("Signal quality", quality, f"{usable:.0%} usable"),
    ]


def _oximetry(result: Result) -> list[Figure]:
    found = result.oximetry
    if found is None:
        return []
    is_brief = 0 < found.minutes_below_90 < 1
    below = "under 1 min" if is_brief else format_duration(found.minutes_below_90)
    return [
        Figure("ODI 3", f"{found.odi_3:.1f}", "falls of 3 points an hour"),
        Figure("ODI 4", f"{found.odi_4:.1f}", "falls of 4 points an hour"),
        Figure("Mean SpO2", f"{whole(found.mean)}%", f"lowest {whole(found.lowest)}%"),
        Figure("Time under 90%", below, f"of {format_duration(found.valid_minutes)} valid"),
    ]


def _heart(result: Result, verdict: Verdict) -> list[Figure]:
    figures, rate = [], result.heart_rate_bpm
    if rate.mean and rate.lowest and rate.highest:
        extremes = f"lowest {whole(rate.lowest)}, highest {whole(rate.highest)}"
        figures.append(Figure("Mean heart rate", f"{whole(rate.mean)} bpm", extremes))
    if verdict.applies and result.apnea_minutes_per_hour is not None:
        count = sum(minute.label == "apnea" for minute in result.minutes)
        per_hour = whole(result.apnea_minutes_per_hour) or "under 1"
        figures.append(Figure("Apnea minutes", str(count), f"{per_hour} an hour" if count else ""))
    return figures


def _adequacy(result: Result) -> str:
    scored = "Adequate: 4 hours or more could be scored."
    if result.scored_minutes < ENOUGH_MINUTES:
        scored = "Not adequate to rule out apnea: less than 4 hours could be scored."
    lost = Counter(minute.unscored_reason for minute in result.minutes if minute.unscored_reason)
    causes = ", ".join(
        f"{UNSCORED_REASONS[code].lower()} {format_duration(count)}"
        for code, count in lost.most_common()
    )
    return f"{scored} Unscored: {causes}." if causes else scored
