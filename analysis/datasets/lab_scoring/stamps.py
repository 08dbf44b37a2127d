"""Times of day and dates, as laboratories' programs write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from itertools import accumulate, pairwise
from typing import NamedTuple

from analysis.datasets.lab_scoring.contents import DAY_S, Start
from analysis.recording.errors import RecordingError
from analysis.user_text import quoted

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = r"([0-9]{1,2})[:.]([0-5][0-9])[:.]([0-5][0-9](?:[.,][0-9]{1,9})?) ?(?:([AP])\.?M\.?)?"
_DAY = r"[^\s:]{1,20}?|\w{1,9}[.,]? \w{1,9}[.,]? [0-9]{2,4}"
_STAMP = re.compile(
    rf"(?:({_DAY}),?(?: |(?<=[0-9])T))?{_CLOCK} ?(Z|UTC|[+-][01][0-9]:?[0-5][0-9])?", re.IGNORECASE
)
_RANGE = re.compile(r"(.{7,45}?) ?[-–] ?((?:\S{6,10} )?[0-9]{1,2}:[0-9]{2}:[0-9]{2}[^-]{0,14})")
_HALF_DAY_S = DAY_S / 2


class Stamp(NamedTuple):
    #: As written, since its order shows only among the others. Empty if there is none.
    day: str
    clock_s: float
    utc_offset_s: int | None = None


def parse_stamp(text: str) -> Stamp | None:
    found = _STAMP.fullmatch(text) if len(text) < 60 else None
    if found is None:
        return None
    day, hour, minute, second, half, zone = found.groups()
    hours = int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)
    clock_s = hours * 3600 + int(minute) * 60 + float(second.replace(",", "."))
    offset_s = None
    if zone:
        digits = re.sub(r"\D", "", zone) or "0000"
        offset_s = (int(digits[:2]) * 60 + int(digits[2:])) * (-60 if zone[0] == "-" else 60)
    return Stamp(day or "", clock_s, offset_s)


def parse_span(text: str) -> tuple[Stamp, Stamp | None] | None:
    """A stamp, or two with a dash between them."""
    if stamp := parse_stamp(text):
        return stamp, None
    found = _RANGE.fullmatch(text)
    start, end = map(parse_stamp, found.groups()) if found else (None, None)
    return (start, end) if start and end else None


def seconds_apart(start: Stamp, end: Stamp) -> float:
    """Over midnight too. Negative for an end that lies a little before its start."""
    apart_s = end.clock_s - start.clock_s
    if start.utc_offset_s is not None and end.utc_offset_s is not None:
        apart_s -= end.utc_offset_s - start.utc_offset_s
    return round((apart_s + 3600) % DAY_S - 3600, 6)


def possible_dates(text: str) -> dict[str, date]:
    """By the order of day, month and year that gives each."""
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text.casefold())
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    orders = ["ymd"] if len(parts[0]) == 4 and parts[0].isdecimal() else ["dmy", "mdy"]
    dates = {}
    for order in orders:
        day, month, year = (parts[order.index(letter)] for letter in "dmy")
        with suppress(ValueError, OverflowError):
            number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
            century = 0 if len(year) > 2 else 1900 if int(year) >= 85 else 2000
            if 1900 < century + int(year) < 3000:
                dates[order] = date(century + int(year), number, int(day))
    # Those who write dots put the day first.
    return {"dmy": dates["dmy"]} if "." in text and "dmy" in dates else dates


def start_at(stamp: Stamp, zone: tzinfo | None) -> Start:
    return on_one_clock([stamp], zone)[1]


def on_one_clock(stamps: Sequence[Stamp], zone: tzinfo | None) -> tuple[list[float], Start]:
    """The seconds from the earliest stamp, and when that is."""
    written = {stamp.day for stamp in stamps}
    readings = _readings(written)
    # One date on all rows can be the night's, and say nothing of which lie after midnight.
    if len(written) > 1 and readings:
        days = readings[0]
        seconds = [days[s.day].toordinal() * DAY_S + s.clock_s for s in stamps]
    else:
        seconds = _through_midnight([stamp.clock_s for stamp in stamps])
    seconds = [each - (s.utc_offset_s or 0) for each, s in zip(seconds, stamps, strict=True)]
    first_s = min(seconds)
    first = stamps[seconds.index(first_s)]
    start = Start.at(first.clock_s, [days[first.day] for days in readings])
    if zone and first.utc_offset_s is not None and start.time and start.days:
        in_utc = datetime.combine(start.days[0], start.time, UTC)
        local = (in_utc - timedelta(seconds=first.utc_offset_s)).astimezone(zone)
        start = Start(local.time(), (local.date(),))
    return [round(each - first_s, 4) for each in seconds], start


def _readings(written: set[str]) -> list[dict[str, date]]:
    """Each way to read the dates. Of several, only those that keep them closest together."""
    possible = {text: possible_dates(text) for text in written}
    if not any(possible.values()):
        return []
    orders = set.intersection(*(set(dates) for dates in possible.values()))
    if not orders and "" not in written:
        odd = min(written, key=lambda text: len(possible[text]))
        raise RecordingError(
            f"The date {quoted(odd, 30)} does not fit the others. Write all dates in one way, "
            "such as 2026-03-14."
        )
    readings = [
        {text: dates[order] for text, dates in possible.items()} for order in sorted(orders)
    ]
    spans = [max(days.values()) - min(days.values()) for days in readings]
    return [days for days, span in zip(readings, spans, strict=True) if span == min(spans)]


def _through_midnight(clocks_s: list[float]) -> list[float]:
    steps_s = [(b - a + _HALF_DAY_S) % DAY_S - _HALF_DAY_S for a, b in pairwise(clocks_s)]
    if min(steps_s, default=0) > -3600:
        return list(accumulate(steps_s, initial=clocks_s[0]))
    # The rows are not in the order of time. The night begins after the longest pause on the dial.
    ordered = sorted(clocks_s)
    pauses_s = [(b - a) % DAY_S for a, b in pairwise([ordered[-1], *ordered])]
    first_s = ordered[pauses_s.index(max(pauses_s))]
    return [(clock_s - first_s) % DAY_S for clock_s in clocks_s]
