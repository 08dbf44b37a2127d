"""What a reviewer's lights, exclusions and dismissals took out of the night."""

from collections.abc import Sequence

from analysis.arrays import MINUTE_S
from analysis.events import Event
from analysis.scoring.figures import Dropped, Window
from analysis.scoring.lights import is_within
from analysis.scoring.minute import Minute
from analysis.scoring.sleep import ASLEEP_FROM
from analysis.scoring.words import count_of, duration

_MUCH_SLEEP_MINUTES, _MANY_APNEA_MINUTES = 30, 10
_MANY_DESATURATIONS, _MUCH_HYPOXAEMIA_MINUTES = 10, 5


def measure_dropped(
    minutes: Sequence[Minute],
    proposed: Sequence[Window],
    windows: Sequence[Window],
    events: Sequence[Event],
    dismissed: Sequence[Event],
    reason: str,
) -> Dropped | None:
    """None if nothing that bears on apnea was dropped. A Holter's days were never in the night."""
    either = [*proposed, *windows]
    night = [minute for minute in minutes if is_within(minute.start_s, either)]
    gone = [minute for minute in night if minute.if_counted]
    without_spo2 = [minute for minute in night if minute.if_counted or minute.spo2_excluded]
    lost_events = [*dismissed, *(each for each in events if not is_within(each.start_s, windows))]
    sleep = sum((minute.asleep or 0) >= ASLEEP_FROM for minute in gone)
    apnea = sum(minute.if_counted == "apnea" for minute in gone)
    falls = sum(e.kind == "desaturation" and is_within(e.start_s, either) for e in lost_events)
    hypoxaemic = round(sum(m.evidence.hypoxaemic_s or 0 for m in without_spo2) / MINUTE_S)
    if not (sleep or apnea or falls or hypoxaemic):
        return None
    return Dropped(
        sleep_minutes=sleep,
        apnea_minutes=apnea,
        desaturations=falls,
        hypoxaemic_minutes=hypoxaemic,
        is_much=sleep >= _MUCH_SLEEP_MINUTES
        or apnea >= _MANY_APNEA_MINUTES
        or falls >= _MANY_DESATURATIONS
        or hypoxaemic >= _MUCH_HYPOXAEMIA_MINUTES,
        reason=reason.strip(),
    )


def describe_dropped(dropped: Dropped) -> str:
    parts = [
        (dropped.sleep_minutes, f"about {duration(dropped.sleep_minutes)} of sleep"),
        (dropped.apnea_minutes, f"{count_of(dropped.apnea_minutes, 'minute')} labelled apnea"),
        (dropped.desaturations, count_of(dropped.desaturations, "desaturation")),
        (dropped.hypoxaemic_minutes, f"{duration(dropped.hypoxaemic_minutes)} of SpO2 under 90%"),
    ]
    *others, last = (text for amount, text in parts if amount)
    listed = f"{', '.join(others)} and {last}" if others else last
    return f"The reviewer's lights or exclusions leave out {listed}."
