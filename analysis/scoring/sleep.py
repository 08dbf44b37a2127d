"""How much of a night was slept, as the heart tells it."""

from collections.abc import Sequence

from analysis.scoring.minute import Minute

#: The probability from which a single minute is taken for sleep.
ASLEEP_FROM = 0.5
#: Where less of the night shows sleep or wake, its sleep time cannot be told.
_LEAST_KNOWN_SHARE = 0.5


def slept_minutes(scored: Sequence[Minute]) -> int | None:
    """None from a model that does not tell sleep."""
    known = [share for minute in scored if (share := _asleep(minute)) is not None]
    return round(sum(known)) if known else None


def sleep_time_minutes(night: Sequence[Minute], scored: Sequence[Minute]) -> int | None:
    known_count = sum(minute.asleep is not None for minute in scored)
    return None if known_count < _LEAST_KNOWN_SHARE * len(night) else slept_minutes(scored)


def likeliest_asleep(minutes: Sequence[Minute], sleep_minutes: int) -> list[bool | None]:
    """Of the scored minutes, just ``sleep_minutes`` are True. None where sleep is unknown."""
    shares = [_asleep(minute) for minute in minutes]
    scored = [i for i, m in enumerate(minutes) if m.label != "unscored" and shares[i] is not None]
    likeliest = set(sorted(scored, key=lambda index: -(shares[index] or 0))[:sleep_minutes])
    drawn = [None if share is None else share >= ASLEEP_FROM for share in shares]
    for index in scored:
        drawn[index] = index in likeliest
    return drawn


def _asleep(minute: Minute) -> float | None:
    """Apnea that a reviewer marked counts as sleep."""
    is_marked = minute.edited and minute.label == "apnea"
    return 1.0 if is_marked and minute.asleep is not None else minute.asleep
