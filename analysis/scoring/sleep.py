"""How much of a night was slept, as the heart tells it."""

from collections.abc import Sequence

from analysis.scoring.minute import Minute

#: Where less of the night shows sleep or wake, its sleep time cannot be told.
_LEAST_KNOWN_SHARE = 0.5


def slept_minutes(minutes: Sequence[Minute]) -> float | None:
    """None from a model that does not tell sleep. Apnea that a reviewer marked counts as sleep."""
    known = [
        1.0 if minute.edited and minute.label == "apnea" else minute.asleep
        for minute in minutes
        if minute.asleep is not None
    ]
    return sum(known) if known else None


def sleep_time_minutes(night: Sequence[Minute]) -> int | None:
    known = [minute for minute in night if minute.asleep is not None]
    slept = slept_minutes(known)
    return None if slept is None or len(known) < _LEAST_KNOWN_SHARE * len(night) else round(slept)
