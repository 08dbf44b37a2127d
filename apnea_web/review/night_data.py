"""What the page's script is told of a night: its clock, its minutes and its events."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from analysis.events import EVENT_KINDS, Event
from analysis.scoring import UNSCORED_REASONS, Result, drawn_asleep
from apnea_web.reports.clock import NightClock, dark_windows
from apnea_web.reports.oximetry_figures import spo2_floor
from apnea_web.reports.wording import has_spo2
from apnea_web.studies.verdict import shown_breathing_rates


class Jump(NamedTuple):
    key: str
    #: For the legend.
    short_title: str
    #: Of an event's size, where that says more than its length.
    unit: str


#: The key that goes to the next event of each kind.
JUMPS = {
    "desaturation": Jump("D", "Desaturation", "points deep"),
    "cycle": Jump("C", "Heart rate cycle", "bpm of rise"),
    "irregular-rhythm": Jump("I", "Irregular", ""),
    "pause": Jump("P", "Pause", ""),
    "fast-rate": Jump("T", "Very fast", "bpm"),
    "slow-rate": Jump("B", "Very slow", "bpm"),
}


def jumps_of(result: Result) -> dict[str, Jump]:
    """Those that this recording's signals could have."""
    return {
        kind: jump
        for kind, jump in JUMPS.items()
        if (has_spo2(result) if kind == "desaturation" else result.has_heart)
    }


def night_data(result: Result) -> dict[str, Any]:
    clock = NightClock.of(result)
    lowest = min((m.spo2_lowest for m in result.minutes if m.spo2_lowest), default=100)
    return {
        "clock": {
            "startOfDayS": clock.start_of_day_s,
            "hasClock": clock.start_time is not None,
            "days": clock.day_names,
        },
        "hasHeart": result.has_heart,
        "hasEcg": result.provenance.input.has_ecg,
        "hasSpo2": has_spo2(result),
        "scoring": scoring_data(result),
        "eventKinds": {
            kind: {"title": EVENT_KINDS[kind], "key": jump.key, "unit": jump.unit}
            for kind, jump in jumps_of(result).items()
        },
        "spo2Floor": spo2_floor(lowest),
    }


def scoring_data(result: Result) -> dict[str, Any]:
    """What a correction can change."""
    minutes = result.minutes
    return {
        "windows": [[window.start_s, window.end_s] for window in dark_windows(result)],
        "events": _by_kind(result.events),
        "dismissed": _by_kind(result.dismissed_events),
        "minutes": {
            "label": [minute.label for minute in minutes],
            "dropped": [
                minute.if_counted if minute.if_counted in ("apnea", "normal") else None
                for minute in minutes
            ],
            "probability": [minute.probability for minute in minutes],
            "reason": [UNSCORED_REASONS.get(minute.unscored_reason or "") for minute in minutes],
            "edited": [minute.edited for minute in minutes],
            "asleep": drawn_asleep(result),
            "heartRate": [minute.heart_rate_bpm for minute in minutes],
            "breathingRate": shown_breathing_rates(result),
            "spo2Excluded": [minute.spo2_excluded for minute in minutes],
            "spo2Mean": [minute.spo2_mean for minute in minutes],
            "spo2Lowest": [minute.spo2_lowest for minute in minutes],
        },
    }


def _by_kind(events: Iterable[Event]) -> dict[str, list[list[float | None]]]:
    rows: dict[str, list[list[float | None]]] = {}
    for event in events:
        rows.setdefault(event.kind, []).append([event.start_s, event.end_s, event.size])
    return rows
