"""Dates and times as text, read a block of rows at a time.

Cells that differ only in their digits share one match of the pattern, so millions are read quickly.
"""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import FloatArray
from analysis.recording.tabular.table import Clock

DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_DATES = [
    re.compile(rf"(?<![0-9:.]){pattern}(?![0-9:])", re.I | re.A)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<b>\d\d?)[-/.](?P<a>\d\d?)",
        r"(?P<a>\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        rf"(?P<a>\d\d?)[-/. ]+{_MONTH}[-/, ]+(?P<year>\d{{4}}|\d\d)",
        rf"{_MONTH}[-/ ]+(?P<a>\d\d?)[-/, ]+(?P<year>\d{{4}})",
    )
]
# With a month in another language. It is passed over, and the time of day alone is read.
_FOREIGN_DATE = re.compile(
    r"(?<![0-9:.])([0-3]?\d[-/. ]+{month}|{month}[-/ ]+[0-3]?\d)[-/, ]+[02]0\d\d(?![0-9:])"
    r"|[02]0\d\d ?{sign} ?\d\d? ?{sign} ?\d\d? ?{sign}".replace(
        "{month}", r"(?:[^\W\d]|\?){3,12}\.?"
    ).replace("{sign}", "[年月日년월일?]")
)
_TIME = re.compile(
    r"(?<![0-9:])(?P<first>\d{1,4}):(?P<second>\d\d?)(:(?P<third>\d\d?))?([.,:](?P<part>\d{1,9}))?"
    r"( ?(?P<half>[ap])\.?m\b\.?)?"
    r"( ?(?P<utc>z|utc|gmt)?((?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?)",
    re.I | re.A,
)
_FILLING = re.compile(
    r"[\s\[\]'\",T_-]*((mon|tue|wed|thu|fri|sat|sun)[a-z]*)?[\s\[\]'\",T_-]*", re.I
)
_LONGEST_CELL = 48
_MOST_SHAPES = 400
_MOST_DAYS = 1000
# Each row is stored as its day's place in a list, times this, plus its seconds.
_DAY_SLOT_S = 2.0**20


class _Day(NamedTuple):
    year: int
    #: The day and the month; or, if ``is_either_way``, perhaps the month and the day.
    a: int
    b: int
    is_either_way: bool
    offset_s: int | None


def match_stamp(text: str) -> tuple[re.Match[str] | None, re.Match[str] | None]:
    """Its date and its time. Neither, if the text holds anything else."""
    day = next(filter(None, (pattern.search(text) for pattern in _DATES)), None)
    rest = _blanked(text, day or _FOREIGN_DATE.search(text[: _LONGEST_CELL + 1]))
    clock = _TIME.search(rest)
    is_whole = len(text) <= _LONGEST_CELL and _FILLING.fullmatch(_blanked(rest, clock))
    return (day, clock) if is_whole else (None, None)


def parse_moment(text: str) -> tuple[date | None, time | None]:
    """The date and the time somewhere in a line, as far as they are beyond doubt."""
    # Firstbeat writes 23:10.00.
    text = re.sub(r"(?<= )(\d\d?)[:.](\d\d)\.(\d\d)\s*$", r"\1:\2:\3", text)
    day = next(filter(None, (pattern.search(text) for pattern in _DATES)), None)
    clock = _TIME.search(_blanked(text, day))
    written = clock[0] if clock else "0:00:00"
    if clock and not clock["third"]:
        written = (
            f"{clock['first']}:{clock['second']}:00{(clock['half'] or '') and clock['half'] + 'm'}"
        )
    written = re.sub(r"(?i)(z|utc|gmt|[+-]).*", "", written)
    reader = StampReader()
    seconds = reader.read(np.array([f"{day[0] if day else ''} {written}".encode()]))
    found = reader.finish(seconds)
    if not 0 <= seconds[0] < DAY_S:
        return None, None
    moment = (found.zero or datetime.min) + timedelta(seconds=float(seconds[0]))
    return moment.date() if found.has_date else None, moment.time() if clock else None


def _blanked(text: str, found: re.Match[str] | None) -> str:
    return text[: found.start()] + " " * len(found[0]) + text[found.end() :] if found else text


class StampReader:
    """``read`` each block of one column, then ``finish`` all that it gave."""

    def __init__(self) -> None:
        self._days: dict[_Day, int] = {}
        self._has_hours = False

    def read(self, cells: NDArray[np.bytes_]) -> FloatArray:
        cells = np.ascontiguousarray(cells, dtype=f"S{min(cells.itemsize, _LONGEST_CELL + 1)}")
        letters = cells.view(np.uint8).reshape(len(cells), -1)
        digits = letters - np.uint8(ord("0"))
        shapes = (letters - digits * (digits < 10)).view(cells.dtype).ravel()
        firsts = np.flatnonzero(np.concatenate(([True], shapes[1:] != shapes[:-1])))
        distinct, kinds = np.unique(shapes[firsts], return_inverse=True)
        kinds = np.repeat(kinds, np.diff(firsts, append=len(cells)))
        coded = np.full(len(cells), np.nan)
        for kind in np.argsort(-np.bincount(kinds))[:_MOST_SHAPES]:
            day, clock = match_stamp(distinct[kind].decode("latin-1"))
            if clock and (clock["third"] or clock["part"] or clock["half"] or day):
                rows = slice(None) if len(distinct) == 1 else kinds == kind
                coded[rows] = self._coded(digits[rows], day, clock)
        return coded

    def _coded(
        self, digits: NDArray[np.uint8], day: re.Match[str] | None, clock: re.Match[str]
    ) -> FloatArray:
        def number(found: re.Match[str], name: str) -> NDArray[np.int64]:
            total = np.zeros(len(digits), dtype=np.int64)
            for place in range(*found.span(name)):
                total = total * 10 + digits[:, place]
            return total

        hours, minutes, seconds = (number(clock, name) for name in ("first", "second", "third"))
        if clock["part"] and not (clock["third"] or day):
            hours, minutes, seconds = seconds, hours, minutes
        else:
            self._has_hours = True
        if clock["half"]:
            hours = hours % 12 + 12 * (clock["half"].lower() == "p")
        total_s = hours * 3600 + minutes * 60 + seconds
        total_s = total_s + number(clock, "part") / 10 ** len(clock["part"] or "")
        total_s[(seconds > 60) | (total_s >= _DAY_SLOT_S)] = np.nan
        if day is None:
            return total_s
        month = day.groupdict().get("month")
        b = _MONTHS.index(month.lower()) + 1 if month else number(day, "b")
        offset_minutes = number(clock, "hours") % 24 * 60 + number(clock, "minutes") % 60
        keys = ((number(day, "year") * 100 + number(day, "a")) * 100 + b) * 10_000 + offset_minutes
        distinct, which = np.unique(keys, return_inverse=True)
        slots = [self._slot(int(key), day, clock) for key in distinct]
        return total_s + np.array(slots)[which] * _DAY_SLOT_S

    def _slot(self, key: int, day: re.Match[str], clock: re.Match[str]) -> float:
        offset_s = key % 10_000 * (-60 if clock["sign"] == "-" else 60)
        found = _Day(
            year=key // 10**8 + 2000 * (len(day["year"]) == 2),
            a=key // 10**6 % 100,
            b=key // 10**4 % 100,
            is_either_way=day.groupdict().get("mark") in ("/", "-"),
            offset_s=offset_s if clock["utc"] or clock["sign"] else None,
        )
        if found not in self._days and len(self._days) >= _MOST_DAYS:
            return np.nan
        return self._days.setdefault(found, len(self._days) + 1)

    def finish(self, coded: FloatArray) -> Clock:
        """Turns what ``read`` gave into seconds, in place."""
        if not self._days:
            return self._finish_without_dates(coded)
        days = list(self._days)
        readings = [[_date(day, is_swapped) for day in days] for is_swapped in (False, True)]

        def strain(dates: list[date | None]) -> tuple[int, int]:
            known = [each.toordinal() for each in dates if each]
            return -len(known), int(np.ptp(known)) if known else 0

        # Day and month are told apart by their size, or by which of them changes at midnight.
        dates = min(readings, key=strain)
        is_sure = readings[0] == readings[1] or strain(readings[0]) != strain(readings[1])
        pairs = list(zip(dates, days, strict=True))
        first, first_day = next(((each, day) for each, day in pairs if each), (None, days[0]))
        if first is None:
            coded %= _DAY_SLOT_S
            return self._finish_without_dates(coded)
        shifts_s = [np.nan] + [
            (each - first).days * DAY_S - (day.offset_s or 0) + (first_day.offset_s or 0)
            if each else np.nan
            for each, day in pairs
        ]  # fmt: skip
        by_slot_s = np.array(shifts_s) - np.arange(len(shifts_s)) * _DAY_SLOT_S
        for block in np.array_split(coded, len(coded) // 2**18 + 1):
            block += by_slot_s[np.nan_to_num(block / _DAY_SLOT_S).astype(int)]
        # Any offset but UTC's is the wearer's own time.
        zero = datetime.combine(first, time(), UTC if first_day.offset_s == 0 else None)
        return Clock(zero, has_date=is_sure, is_local=first_day.offset_s is None)

    def _finish_without_dates(self, seconds: FloatArray) -> Clock:
        known = np.isfinite(seconds)
        times_s = seconds[known]
        steps_s = np.diff(times_s)
        # A spreadsheet shows only the minutes and seconds, and some clocks have twelve hours.
        period_s = DAY_S if self._has_hours else 3600
        turns = np.flatnonzero(np.abs(steps_s) > 0.49 * period_s)
        for row in turns[:100]:
            is_half = abs(abs(steps_s[row]) - DAY_S / 2) < 60
            if is_half or abs(steps_s[row]) > 0.58 * period_s:
                times_s[row + 1 :] -= np.sign(steps_s[row]) * (DAY_S / 2 if is_half else period_s)
        seconds[known] = times_s
        is_elapsed = not self._has_hours or len(times_s) == 0 or min(times_s[[0, -1]] % DAY_S) < 3
        return Clock() if is_elapsed else Clock(datetime(2000, 1, 1), is_local=True)


def _date(day: _Day, is_swapped: bool) -> date | None:
    month, number = (day.a, day.b) if is_swapped and day.is_either_way else (day.b, day.a)
    with suppress(ValueError):
        if 1900 < day.year < 2200:
            return date(day.year, month, number)
    return None
