"""What the page's script is told of a night: its clock, its minutes and its events."""

from typing import Any, NamedTuple

from analysis.events import EVENT_KINDS
from analysis.scoring import UNSCORED_REASONS, Result
from apnea_web.reports.clock import NightClock, dark_windows
from apnea_web.reports.key_figures import spo2_floor
from apnea_web.studies.verdict import shown_breathing_rates, shown_sleep


class Jump(NamedTuple):
    key: str
    #: Of an event's size, where that says more than its length.
    unit: str


#: The key that goes to the next event of each kind.
JUMPS = {
    "desaturation": Jump("D", "points deep"),
    "cycle": Jump("C", "bpm of rise"),
    "irregular-rhythm": Jump("I", ""),
    "pause": Jump("P", ""),
    "fast-rate": Jump("T", "bpm"),
    "slow-rate": Jump("B", "bpm"),
}


def night_data(result: Result) -> dict[str, Any]:
    clock = NightClock.of(result)
    lowest = min((m.spo2_lowest for m in result.minutes if m.spo2_lowest), default=100)
    events: dict[str, list[list[float | None]]] = {}
    for event in result.events:
        events.setdefault(event.kind, []).append([event.start_s, event.end_s, event.size])
    return {
        "clock": {
            "startOfDayS": clock.start_of_day_s,
            "hasClock": clock.start_time is not None,
            "days": clock.day_names,
        },
        "hasEcg": result.provenance.input.has_ecg,
        "scoring": scoring_data(result),
        "events": events,
        "eventKinds": {
            kind: {"title": EVENT_KINDS[kind], **jump._asdict()} for kind, jump in JUMPS.items()
        },
        "spo2Floor": spo2_floor(lowest),
    }


def scoring_data(result: Result) -> dict[str, Any]:
    """What a correction can change."""
    minutes = result.minutes
    return {
        "windows": [[window.start_s, window.end_s] for window in dark_windows(result)],
        "minutes": {
            "label": [minute.label for minute in minutes],
            "probability": [minute.probability for minute in minutes],
            "reason": [UNSCORED_REASONS.get(minute.unscored_reason or "") for minute in minutes],
            "edited": [minute.edited for minute in minutes],
            "asleep": shown_sleep(result),
            "heartRate": [minute.heart_rate_bpm for minute in minutes],
            "breathingRate": shown_breathing_rates(result),
            "spo2Mean": [minute.spo2_mean for minute in minutes],
            "spo2Lowest": [minute.spo2_lowest for minute in minutes],
        },
    }
