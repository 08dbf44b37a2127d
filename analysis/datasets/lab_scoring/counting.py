"""From the marks of a night's files to its events, its stages and its AHI."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import cast

from analysis.arrays import MINUTE_S
from analysis.datasets.lab_scoring.answers import OTHER
from analysis.datasets.lab_scoring.contents import (
    DAY_S,
    EPOCH_S,
    EVENT_KINDS,
    UNKNOWN,
    EventKind,
    Mark,
    ScoredEvent,
    Scoring,
    Sheet,
    StageRun,
)
from analysis.datasets.lab_scoring.names import answer_key, general_form
from analysis.datasets.lab_scoring.staging import stage_runs
from analysis.datasets.lab_scoring.vocabulary import UNSCORED
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.limits import Limits
from analysis.user_text import isolated, quoted

#: The shortest apnea by definition, and the length of one whose length is not given.
SHORTEST_EVENT_S = 10
_USUAL_EVENT_S = (3, 180)
# An epoch that is scored as wake can hold some sleep, so an event this near to sleep counts.
_DROWSY_S = EPOCH_S
_MOST_NAMES_LISTED = 50
_MOST_NAMES_IN_A_NOTE = 12


def count_scoring(
    sheets: Sequence[Sheet], duration_s: float | None, answers: Mapping[str, str]
) -> Scoring:
    """The sheets are on one clock. ``answers`` say what unknown names mean, by ``answer_key``."""
    asked = _by_general_form(m for sheet in sheets for m in sheet.marks if m.meaning == UNKNOWN)
    unknown = {name: count for name, count in asked.items() if answer_key(name) not in answers}
    sheets = [_answered(sheet, answers) for sheet in sheets]
    notes = list(dict.fromkeys(note for sheet in sheets for note in sheet.notes))
    event_marks = _merged(sheets, _event_marks, "events", notes)
    stage_marks = _merged(sheets, _stage_marks, "stages", notes)
    main = next(s for pick in (_event_marks, _stage_marks, bool) for s in sheets if pick(s))
    events = _events(event_marks, main.has_single_events, notes)
    stages, staged_s = stage_runs(stage_marks, events, duration_s, notes)
    _check_span([*event_marks, *stage_marks], events, stages)
    passed_over = _tally([m for s in sheets for m in s.marks if m.meaning in (None, UNKNOWN)])
    if not (events or stages or unknown or (main.marks and not main.has_single_events)):
        held = f" It holds: {', '.join(map(isolated, [*passed_over][:8]))}." if passed_over else ""
        raise RecordingError(
            f"The file has no apnea, hypopnea or sleep stage.{held} Choose the scoring's file."
        )
    slept = [run for run in stages if run.stage != "W"]
    sleep_s = sum(run.end_s - run.start_s for run in slept)
    ahi = None
    if unknown:
        notes.insert(0, _unknown_note(unknown))
    # Where epochs are marked, a night without a single mark was not scored for breathing.
    elif sleep_s and (events or main.has_single_events):
        ahi = _count_in_sleep(events, slept, notes) * 3600 / sleep_s
    if stages and not events and not unknown:
        text = "The file has stages and no apnea or hypopnea. Perhaps breathing was not scored."
        notes.append(Note("no-events", text))
    return Scoring(
        format=main.format,
        ahi=ahi,
        sleep_minutes=sleep_s / MINUTE_S if stages else None,
        events=tuple(events),
        stages=tuple(stages),
        counted=_tally(event_marks),
        passed_over=passed_over,
        unknown=unknown,
        answered={name: count for name, count in asked.items() if name not in unknown},
        notes=tuple(notes),
        staged_s=staged_s,
        has_single_events=main.has_single_events,
    )


def _by_general_form(marks: Iterable[Mark]) -> dict[str, int]:
    spelt: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for name, count in Counter(mark.name for mark in marks).items():
        counts[spelt.setdefault(answer_key(name), general_form(name))] += count
    return dict(counts.most_common())


def _answered(sheet: Sheet, answers: Mapping[str, str]) -> Sheet:
    asked = {mark.name for mark in sheet.marks if mark.meaning == UNKNOWN}
    said = {name: answers.get(answer_key(name), UNKNOWN) for name in asked}
    marks = [
        mark._replace(meaning=None if said[mark.name] == OTHER else said[mark.name])
        if mark.meaning == UNKNOWN
        else mark
        for mark in sheet.marks
    ]
    if fault := next((m.fault for m in marks if m.fault and m.meaning not in (None, UNKNOWN)), ""):
        raise RecordingError(fault)
    return replace(sheet, marks=marks)


def _unknown_note(unknown: Mapping[str, int]) -> Note:
    listed = [f"{quoted(name, 60)} ({count:,})" for name, count in unknown.items()]
    if (more := len(listed) - _MOST_NAMES_IN_A_NOTE) > 0:
        listed[_MOST_NAMES_IN_A_NOTE:] = [f"and {more:,} more"]
    text = (
        "There is no AHI until you say whether these names are apneas, hypopneas, sleep stages or "
        f"something else: {', '.join(listed)}."
    )
    return Note("unknown-names", text)


def _event_marks(sheet: Sheet) -> list[Mark]:
    return [mark for mark in sheet.marks if mark.meaning in EVENT_KINDS]


def _stage_marks(sheet: Sheet) -> list[Mark]:
    marks = [mark for mark in sheet.marks if mark.meaning not in (None, UNKNOWN, *EVENT_KINDS)]
    return marks if any(mark.meaning != UNSCORED for mark in marks) else []


def _merged(
    sheets: Sequence[Sheet], pick: Callable[[Sheet], list[Mark]], things: str, notes: list[Note]
) -> list[Mark]:
    """Files add up if they cover other times or other kinds of event. Two scorers never mix."""
    parts: list[list[Mark]] = []
    for marks in filter(None, map(pick, sheets)):
        if not any(_are_rivals(marks, part) for part in parts):
            parts.append(marks)
            continue
        text = f"Several files give {things} for the same time. Only the first one's were used."
        if Note("several-scorings", text) not in notes:
            notes.append(Note("several-scorings", text))
    return [mark for part in parts for mark in part]


def _are_rivals(one: Sequence[Mark], other: Sequence[Mark]) -> bool:
    (first_s, last_s), (other_first_s, other_last_s) = (
        (min(m.start_s for m in marks), max(m.start_s for m in marks)) for marks in (one, other)
    )
    apart_s = max(first_s, other_first_s) - min(last_s, other_last_s)
    if apart_s > DAY_S / 2:
        raise _different_nights()
    are_hypopneas = [{mark.meaning == "hypopnea" for mark in marks} for marks in (one, other)]
    return apart_s <= 0 and not are_hypopneas[0].isdisjoint(are_hypopneas[1])


def _different_nights() -> RecordingError:
    return RecordingError(
        "The scoring's entries lie so far apart that they are of different nights. Choose the "
        "files of one night."
    )


def _check_span(
    marks: Sequence[Mark], events: Sequence[ScoredEvent], stages: Sequence[StageRun]
) -> None:
    end_s = max([event.end_s for event in events] + [run.end_s for run in stages], default=0)
    if end_s > 3600 * (hours := Limits.from_environment().hours):
        last = max(marks, key=lambda mark: mark.start_s + (mark.duration_s or 0))
        raise RecordingError(
            f"The scoring spans more than the {hours} hours that a recording may last. Check the "
            f"start and the duration of {last.place}."
        )
    if events and stages:
        apart_s = max(events[0].start_s - stages[-1].end_s, stages[0].start_s - events[-1].end_s)
        if apart_s > DAY_S / 8:
            raise _different_nights()


def _tally(marks: Sequence[Mark]) -> dict[str, int]:
    counts = Counter(mark.name[:80] or "(no name)" for mark in marks)
    tally = dict(counts.most_common(_MOST_NAMES_LISTED))
    if others := counts.total() - sum(tally.values()):
        tally["(other names)"] = others
    return tally


def _events(marks: Sequence[Mark], are_single: bool, notes: list[Note]) -> list[ScoredEvent]:
    if any((mark.duration_s or 0) < 0 for mark in marks):
        raise RecordingError("An event ends before it starts. Check the scoring's times.")
    events = [
        ScoredEvent(
            cast(EventKind, m.meaning), m.start_s, m.start_s + (m.duration_s or SHORTEST_EVENT_S)
        )
        for m in sorted(marks, key=lambda mark: mark.start_s)
    ]
    if not (events and are_single):
        return events
    # Some systems list an event once for each channel on which it shows.
    single = list({event.start_s: event for event in events}.values())
    if repeats := len(events) - len(single):
        notes.append(Note("repeated-events", f"{repeats} repeated entries were counted once."))
    usual_s = median(event.end_s - event.start_s for event in single)
    overlapping = sum(later.start_s < earlier.end_s for earlier, later in pairwise(single))
    if not _USUAL_EVENT_S[0] <= usual_s <= _USUAL_EVENT_S[1] or overlapping > len(single) / 2:
        fault = "overlap" if overlapping > len(single) / 2 else f"last about {usual_s:,.6g} s"
        raise RecordingError(
            f"The events {fault}, so their times cannot be seconds. Give starts and durations in "
            "seconds, or name the unit in the heading, as in “Duration (ms)”."
        )
    return single


def _count_in_sleep(
    events: Sequence[ScoredEvent], slept: Sequence[StageRun], notes: list[Note]
) -> int:
    ends_s, count = [run.end_s for run in slept], 0
    for event in events:
        following = bisect_right(ends_s, event.start_s - _DROWSY_S)
        count += following < len(slept) and slept[following].start_s < event.end_s + _DROWSY_S
    if awake := len(events) - count:
        text = f"{awake} of {len(events)} events lie outside sleep, and are not in the AHI."
        notes.append(Note("events-awake", text))
    return count
