"""Putting a night's files on the recording's clock, and noticing a scoring of another night."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, time
from zoneinfo import ZoneInfo

from analysis.datasets.lab_scoring.contents import DAY_S, Scoring, Sheet, Start, seconds_of_day
from analysis.notes import Note
from analysis.recording.errors import RecordingError

#: Recorders of one night are switched on and off this far apart.
SAME_NIGHT_SLACK_S = 30 * 60
#: Without dates, the length is the only evidence, and two nights often differ by less than that.
SAME_LENGTH_SLACK_S = 2 * 60


@dataclass(frozen=True)
class RecordingClock:
    """What is known of the recording that was scored."""

    start: Start
    duration_s: float | None = None
    zone: ZoneInfo | None = None
    #: When the laboratory's recorder started, if the user says so.
    scoring_starts_at: time | None = None


def seconds_from(origin: Start, later: Start, earliest_s: float = -DAY_S / 4) -> float:
    """By the nearest of their possible dates. Without dates, within a day from ``earliest_s``."""
    ahead_s = seconds_of_day(later.time or time()) - seconds_of_day(origin.time or time())
    exact_s = [(b - a).days * DAY_S + ahead_s for a in origin.days for b in later.days]
    return min(exact_s, key=abs, default=(ahead_s - earliest_s) % DAY_S + earliest_s)


def place(sheets: Sequence[Sheet], recording: RecordingClock) -> list[Sheet]:
    """With times from the recording's start; if that is not known, from the scoring's own."""
    timed = [sheet for sheet in sheets if sheet.start.time is not None]
    stated = [sheet for sheet in timed if sheet.is_start_stated]
    zero = recording.start
    if zero.time is None and timed:
        starts = [sheet.start for sheet in stated or timed]
        zero = min(starts, key=lambda start: seconds_from(starts[0], start, -DAY_S / 2))
    shifts_s = [_shift_s(sheet, zero, recording.duration_s) for sheet in sheets]
    for sheet, shift_s in zip(sheets, shifts_s, strict=True):
        _check_date(sheet, shift_s, recording)
    notes = [_how_placed(sheet, recording, bool(stated)) for sheet in sheets]
    if (said := recording.scoring_starts_at) and zero.time:
        # Times of day stay where they are. What is counted from a start moves with it.
        said_s = seconds_from(Start(zero.time), Start(said))
        own_s = [s for sheet, s in zip(sheets, shifts_s, strict=True) if _counts_from_own(sheet)]
        correction_s = (said_s - min(own_s, default=0) + DAY_S / 2) % DAY_S - DAY_S / 2
        for index, sheet in enumerate(sheets):
            if not sheet.is_by_clock:
                shifts_s[index] += correction_s if _counts_from_own(sheet) else said_s
                notes[index] = (Note("start-given", f"The scoring was said to start at {said}."),)
    return [
        replace(
            sheet,
            marks=[mark._replace(start_s=round(mark.start_s + shift_s, 4)) for mark in sheet.marks],
            notes=(*sheet.notes, *said_of_it),
        )
        for sheet, shift_s, said_of_it in zip(sheets, shifts_s, notes, strict=True)
    ]


def _counts_from_own(sheet: Sheet) -> bool:
    return sheet.start.time is not None and not sheet.is_by_clock


def _shift_s(sheet: Sheet, zero: Start, duration_s: float | None) -> float:
    if sheet.start.time is None:
        return 0
    # A scoring can start long after a Holter, but never long before its recording.
    is_holter = duration_s is not None and duration_s > DAY_S * 3 / 4
    shift_s = seconds_from(zero, sheet.start, -3600 if is_holter else -DAY_S / 4)
    return 0 if abs(shift_s) < 1 and not sheet.is_by_clock else shift_s


def _check_date(sheet: Sheet, shift_s: float, recording: RecordingClock) -> None:
    if not (sheet.start.days and recording.start.days):
        return
    own_day = recording.start.days[0]
    day = min(sheet.start.days, key=lambda each: abs(each - own_day))
    if sheet.start.time is None or recording.start.time is None:
        fits = -1 <= (day - own_day).days <= 1 + (recording.duration_s or 0) // DAY_S
    else:
        fits = -DAY_S / 2 < shift_s < max(recording.duration_s or 0, DAY_S * 3 / 4)
    if not fits:
        raise RecordingError(
            f"The scoring is of {_moment(day, sheet.start.time)}, and the recording of "
            f"{_moment(own_day, recording.start.time)}. Choose this night's scoring, or correct "
            "the recording's date."
        )


def _moment(day: date, clock: time | None) -> str:
    return f"{day.day} {day:%b %Y}" + (f" at {clock:%H:%M}" if clock else "")


def _how_placed(sheet: Sheet, recording: RecordingClock, is_any_stated: bool) -> tuple[Note, ...]:
    own, other = sheet.start.time, recording.start.time
    if own is None or (other is None and is_any_stated):
        return ()
    if other is None:
        text = (
            "The scoring gives times of day, and the recording's start is not known, so they are "
            "counted from its first entry."
        )
        return (Note("unplaced", text),)
    if not sheet.is_start_stated:
        text = f"The times were read as times of day, in a recording that starts at {other:%X}."
        return (Note("clock-times", text),)
    if abs(seconds_of_day(own) - seconds_of_day(other)) < 1:
        return ()
    text = (
        f"The scoring starts at {own:%X} and the recording at {other:%X}. They were aligned by "
        "these clocks."
    )
    return (Note("aligned-by-clock", text),)


def start_date_of(sheets: Sequence[Sheet], recording: RecordingClock) -> date | None:
    """None also for a date such as 03/04/2026, unless the recording's own settles it."""
    days = []
    for possible in filter(None, (sheet.start.days for sheet in sheets)):
        if recording.start.days:
            days.append(min(possible, key=lambda day: abs(day - recording.start.days[0])))
        elif (max(possible) - min(possible)).days <= 1:
            days.append(min(possible))
    return min(days, default=None)


def length_notes(scoring: Scoring, recording: RecordingClock) -> tuple[Note, ...]:
    parts, duration_s = scoring.stages or scoring.events, recording.duration_s
    if not parts or duration_s is None:
        return ()
    first_s, last_s = scoring.staged_s or (parts[0].start_s, scoring.end_s)
    outside_s = max(-first_s, 0) + max(last_s - duration_s, 0)
    unscored_s = duration_s - (last_s - first_s - outside_s) if scoring.stages else 0
    is_dated = bool(scoring.start_date and recording.start.days)
    if max(outside_s, unscored_s) <= (SAME_NIGHT_SLACK_S if is_dated else SAME_LENGTH_SLACK_S):
        return ()
    advice = (
        "Check that their clocks agree."
        if is_dated
        else "No date shows that they are of one night, so check that this is the right scoring."
    )
    spans = f"The scoring spans {length(last_s - first_s)}, and the recording {length(duration_s)}"
    beyond = f"; {length(outside_s)} of the scoring lie outside it" if outside_s >= 60 else ""
    return (Note("other-length", f"{spans}{beyond}. {advice}"),)


def length(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
