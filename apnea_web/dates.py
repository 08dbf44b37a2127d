"""How a date is written for a reader, on pages, in the PDF and on the command line."""

from datetime import UTC, date, datetime

#: Later than any stored moment, even one from before the clock was set back.
END_OF_TIME = datetime(9999, 1, 1, tzinfo=UTC)

# Not strftime's, which follow the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def format_day_and_month(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1]}"


def format_date(day: date) -> str:
    return f"{format_day_and_month(day)} {day.year}"


def format_moment(moment: datetime, *, with_zone: bool = False) -> str:
    zone = moment.tzname() if with_zone else None
    return f"{format_date(moment)}, {moment:%H:%M} {zone or ''}".strip()
