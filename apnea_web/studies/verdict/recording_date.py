"""Whether a recording's date can be right, and the patient's age on it."""

from datetime import date

from apnea_web.dates import format_date

ADULT_AGE_YEARS = 18


def is_possible_date(recorded_on: date, *, born: date | None, received_on: date) -> bool:
    """False for a device's wrong clock. A day's grace allows for time zones."""
    return (recorded_on - received_on).days <= 1 and (born is None or recorded_on >= born)


def wrong_clock_warning(recorded_on: date | None, born: date | None, received_on: date) -> str:
    """Empty where the recording's date may be right."""
    if recorded_on is None or is_possible_date(recorded_on, born=born, received_on=received_on):
        return ""
    fault = "in the future" if recorded_on > received_on else "before the patient's birth"
    age = f" The patient's age is taken on {format_date(received_on)}." if born else ""
    return (
        f"The recording is dated {format_date(recorded_on)}, {fault}, so the device's clock was "
        f"wrong, and its times of day may be too.{age}"
    )


def age_at_recording(born: date, recorded_on: date | None, received_on: date) -> int:
    """In years. Where the recording's date cannot be right, the day it was received counts."""
    day = received_on
    if recorded_on and is_possible_date(recorded_on, born=born, received_on=received_on):
        day = min(recorded_on, received_on)
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))
